import io
import json
import os
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from openpyxl import Workbook
from scipy.io import savemat

from gaseq_core import Code, InputError, evaluate
from gaseq_core.files.reading import ReadOptions, read_argument, read_bytes, read_file
from tests.support import BARKER_13, GASEQ_59

SAMPLES = os.environ.get("GASEQ_TEST_SAMPLES")
B11 = "+++---+--+-"
CHIPS = [1, 1, 1, 1, 1, -1, -1, 1, 1, -1, 1, -1, 1]
TABLE = f"n,label,code,scr\n13,Barker café,{BARKER_13},37.0\n11,second,{B11},13.0\n"


def codes_in(data, name="codes.txt", **options):
    data = data.encode() if isinstance(data, str) else data
    return [str(entry.code) for entry in read_bytes(data, name, ReadOptions(**options)).accepted()]


def saved(save, *values, **named):
    buffer = io.BytesIO()
    save(buffer, *values, **named)
    return buffer.getvalue()


def workbook(*sheets):
    book = Workbook(write_only=True)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    return saved(book.save)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (BARKER_13, {}),
        ("+ + + + + − − + + − + − +", {}),
        ("+++++ --++ -+-+", {}),
        ("1111100110101", {}),
        ("0b1111100110101", {}),
        ("1 1111 0011 0101", {}),
        (str(CHIPS), {}),
        (f"s = np.array({CHIPS}, dtype=np.int8)", {}),
        (str(np.array(CHIPS, float)), {}),
        ("s = [1 1 1 1 1 -1 ...\n -1 1 1 -1 1 -1 1]';", {}),
        ("[1;1;1;1;1;-1;-1;1;1;-1;1;-1;1]", {}),
        ("[1, 1, 1, 1, 1,\n -1, -1, 1, 1, -1,\n 1, -1, 1]", {}),
        (r"$\{+1,+1,+1,+1,+1,-1,-1,+1,+1,-1,+1,-1,+1\}$", {}),
        (
            "\\mathbf{s} = \\begin{bmatrix} +1 & +1 & +1 & +1 & +1 \\\\\n"
            " -1 & -1 & +1 & +1 & -1 \\\\\n +1 & -1 & +1 \\end{bmatrix}",
            {},
        ),
        (
            "\\left[\\begin{array}{ccccc}\n"
            "1 & 1 & 1 & 1 & 1 \\\\\n-1 & -1 & 1 & 1 & -1 \\\\\n1 & -1 & 1\n\\end{array}\\right]",
            {},
        ),
        ("1 & 1 & 1 & 1 & 1 \\\\\n-1 & -1 & 1 & 1 & -1 \\\\\n1 & -1 & 1", {}),
        ("1 1 1 1 1\n-1 -1 1 1 -1\n1 -1 1", {"length": 13}),
        ("+++++--\n++-+-+", {"length": 13}),
        ("# Barker\n" + "\n".join("1111100110101") + "\n", {}),
        ("chip\n" + "\n\n".join(map(str, CHIPS)), {}),
        ("1F35", {"length": 13}),
        ("0x1f35", {"length": 13}),
        ("5221111", {}),
        ("5221111", {"length": 13}),
        ("5221111", {"notation": "runs"}),
        ("5 2 2 1 1 1 1", {}),
        ("BARKER13", {}),
        ("0 0 0 0 0 180 180 0 0 180 0 180 0", {"notation": "degrees"}),
        ("0 0 0 0 0 3,14159 3,14159 0 0 3,14159 0 3,14159 0", {"notation": "radians"}),
    ],
)
def test_notations_as_an_argument_and_as_a_file(text, options):
    assert [str(entry.code) for entry in read_argument(text, ReadOptions(**options)).accepted()] == [BARKER_13]
    assert codes_in(text, **options) == [BARKER_13]


def test_leading_zeros_letters_and_mixed_lines():
    assert codes_in("0001101\nH53231221211121111111111111111\nbarker:11\n[1, 1, -1]\n1,-1,1,1") == [
        "---++-+",
        GASEQ_59,
        B11,
        "++-",
        "+-++",
    ]
    assert codes_in("0035", length=13) == ["-------++-+-+"]
    assert codes_in("1123", length=13) == ["+---+--+---++"]
    assert codes_in("1123", length=7) == ["+-++---"]


@pytest.mark.parametrize(
    "data",
    [
        TABLE,
        TABLE.upper(),
        TABLE.encode("utf-8-sig"),
        TABLE.encode("utf-16"),
        TABLE.encode("utf-16-le"),
        TABLE.encode("cp1252"),
        TABLE.replace("\n", "\r"),
        TABLE.replace("\n", "\r\n\r\n,,,\r\n"),
        TABLE.replace(",", "\t"),
        TABLE.replace(",", ";").replace(".", ","),
        "Best codes, by length\n\n" + TABLE,
        "sep=,\n# a comment\n" + TABLE,
        TABLE.partition("\n")[2],
        "L\tE\tcode\n13\t6 1111100110101\n11\t\t5\t11100010010\n",
        f"```csv\n{TABLE}```\n",
        "13,1F35\n11,712\n",
        "13,1111100110101\n11,11100010010\n",
        "Length  Hex\n13  1F35\n11  712\n",
        "| N | Code |\n|---|---|\n| 13 | `+++++--++-+-+` |\n| 11 | `+++---+--+-` |\n",
        "name,runs\na,5221111\nb,331211",
        f"Barker codes\ncode\n{BARKER_13}\n{B11}  # eleven\n",
        f"first,{','.join(map(str, CHIPS))}\nsecond,1,1,1,-1,-1,-1,1,-1,-1,1,-1,,\n",
        f"[{CHIPS},\n [1,1,1,-1,-1,-1,1,-1,-1,1,-1]]",
        f"['{BARKER_13}', '{B11}']",
        json.dumps([{"N": 13, "Code": "0x1F35"}, {"sequence": B11}]),
        json.dumps({"title": "My codes", "count": 2, "codes": [CHIPS, B11]}),
        json.dumps({"a": "1111100110101", "b": B11}),
        f'{{"code": "{BARKER_13}"}}\n{{"code": "{B11}"}}\n',
        workbook([["notes only"]], [["My codes"], [], ["N", "Code"], [13, 1111100110101], [11.0, B11]]),
        saved(np.savez, a=CHIPS, b=np.array([B11]), rate=np.array([0.5, 2.5])),
        saved(savemat, {"set": np.array([np.array(CHIPS), B11], object)}),
    ],
    ids=range(31),
)
def test_layouts(data):
    assert codes_in(data) == [BARKER_13, B11]


def test_labels_survive_a_legacy_code_page():
    assert read_bytes(TABLE.encode("cp1252"), "a.csv").entries[0].label == "Barker café"
    russian = TABLE.replace("café", "код").encode("cp1251")
    assert read_bytes(russian, "a.csv", ReadOptions(encoding="cp1251")).entries[0].label == "Barker код"


@pytest.mark.slow
@pytest.mark.parametrize("transposed", [False, True])
def test_codes_in_rows_or_in_columns(transposed):
    pair = np.array([CHIPS, CHIPS[::-1]])
    array = pair.T if transposed else pair
    for data in (
        saved(np.save, array),
        saved(np.save, array > 0),
        saved(savemat, {"x": array}),
        workbook(array.tolist()),
        saved(np.savetxt, array),
    ):
        assert codes_in(data) == [BARKER_13, BARKER_13[::-1]]


@pytest.mark.parametrize(("stated", "alphabet", "last"), [(None, 2, np.pi), ("continuous", 0, 3.1416)])
def test_phases_are_rounded_to_an_alphabet_unless_they_are_said_to_be_continuous(stated, alphabet, last):
    phases = np.array([0, 0, 3.1416])
    for data, name, notation in (
        (b"0 0 3.1416", "a.txt", "radians"),
        (saved(np.save, np.exp(1j * phases)), "a.npy", None),
    ):
        [entry] = read_bytes(data, name, ReadOptions(notation, alphabet=stated)).accepted()
        assert entry.code.alphabet == alphabet
        assert entry.code.chips[-1] == pytest.approx(np.exp(1j * last), abs=1e-12)


def test_complex_chips():
    chips = np.exp(1j * np.random.default_rng(0).uniform(-3, 3, 9))
    matlab = " ".join(f"{chip.real:.4f} {'+-'[int(chip.imag < 0)]} {abs(chip.imag):.4f}i" for chip in chips)
    for data in (saved(np.save, chips), str(chips.tolist()).encode(), saved(np.savetxt, chips), f"[{matlab}]".encode()):
        (entry,) = read_bytes(data, "x").accepted()
        assert entry.code.chips == pytest.approx(chips, abs=1e-4)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("1123", "ambiguous.*--notation"),
        ("1F35", "--length"),
        ("10 1 1 11", "ambiguous.*--notation"),
        ("1 1 -1 1\n1 -1 1 1\n1 -1", "ambiguous.*--length 10"),
        (saved(np.save, np.ones((40, 13))), "ambiguous.*--length 13"),
        ("0.1 0.7 2.2", "--notation radians"),
        (f"{BARKER_13}\n++x-++\n", "line 2.*'x' at place 3.*\n.*--skip-bad"),
        (f"++-x++\n{BARKER_13}\n", "line 1"),
        (f"{BARKER_13}\n#NAME?\n", "line 2"),
        ("1\n-1\n1\n7\n1\n", "line 4.*'7'"),
        ("1 -1 0 1", "chip 3 is 0"),
        ("n,code\n13,1.1111E+12\n", "line 2.*spreadsheet"),
        ("n,code\n13,\n", "line 2.*missing"),
        ("n,hex\n5,1F35\n", "needs 13 chips"),
        ("[1, -1,\n1", "never closes"),
        ("legendre:60", "odd prime"),
        ("+" * 16385, "16384"),
        ("# nothing\n", "holds no code"),
        ('{"code": "++-",', "not valid JSON"),
        (saved(np.save, np.array([{}], object), allow_pickle=True), "pickled"),
        (pickle.dumps(CHIPS), "pickle"),
        (saved(np.save, CHIPS)[:-9], "not a readable .npy"),
    ],
    ids=range(22),
)
def test_refusals_name_the_cause(data, message):
    with pytest.raises(InputError, match=message):
        codes_in(data)


def test_a_damaged_mat_file_cannot_crash_the_process():
    data = bytearray(saved(savemat, {"x": np.array(CHIPS, float)}))
    data[176] = 0  # the type of the numbers, which SciPy looks up unchecked
    with pytest.raises(InputError, match=r"damaged \.mat"):
        codes_in(bytes(data))


@pytest.mark.slow
def test_size_limits_hold_before_unpacking(tmp_path):
    with (tmp_path / "huge.txt").open("wb") as file:
        file.truncate(257 * 2**20)
    with zipfile.ZipFile(tmp_path / "bomb.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("a.npy", bytes(257 * 2**20))
    savemat(tmp_path / "bomb.mat", {"a": np.zeros(33 * 2**20)}, do_compression=True)
    with (tmp_path / "liar.npy").open("wb") as file:
        np.lib.format.write_array_header_1_0(file, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)})
    for name in ("huge.txt", "bomb.npz", "bomb.mat", "liar.npy"):
        with pytest.raises(InputError, match=f"{name}.*256 MB"):
            read_file(tmp_path / name)


WRITERS = {
    "signs": str,
    "bits": lambda code: str(code).replace("+", "1").replace("-", "0"),
    "list": lambda code: str(code.chips.astype(int).tolist()),
    "hex": lambda code: f"0x{code.hex}",
    "runs": lambda code: " ".join(map(str, code.run_lengths)),
    "radians": lambda code: " ".join(map(str, code.phases)),
    "degrees": lambda code: ", ".join(map(str, np.degrees(code.phases))),
}


@settings(max_examples=400)
@given(st.text("+-", min_size=1, max_size=150), st.sampled_from(sorted(WRITERS)), st.sampled_from(["utf-8", "utf-16"]))
def test_every_notation_round_trips(rest, notation, encoding):
    code = Code.of("+" + rest)  # run lengths do not say which sign comes first
    text = WRITERS[notation](code)
    if notation == "runs" and " " not in text:  # a lone number is read digit by digit
        assume(code.n < 10)
    assert codes_in(text.encode(encoding), notation=notation, length=code.n) == [str(code)]
    if notation in ("signs", "bits", "list"):
        assert codes_in(text.encode(encoding)) == [str(code)]


PIECES = [
    *"+-01 ,;\t\n[]{}()\"'#&|.=:x\\",
    "-1",
    "1F35",
    "13",
    "code",
    "n",
    "hex",
    "phases",
    "scr",
    "taps",
    "alphabet",
    "1e999",
    "nan",
    "1j",
    "\\\\",
    "barker",
    "9" * 30,
    "\\begin{bmatrix}",
]
json_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(PIECES),
    lambda inner: (
        st.lists(inner, max_size=4)
        | st.dictionaries(
            st.sampled_from(["code", "n", "hex", "phases", "scr", "taps", "alphabet", "best", "x"]), inner, max_size=4
        )
    ),
)
FILES = [
    saved(np.save, CHIPS),
    saved(np.savez, codes=[CHIPS], n=[13]),
    workbook([["code"], [BARKER_13]]),
    TABLE.encode(),
]


@st.composite
def damaged_files(draw):
    data = bytearray(draw(st.sampled_from(FILES)))
    for place, value in draw(st.lists(st.tuples(st.integers(0, len(data) - 1), st.integers(0, 255)), max_size=3)):
        data[place] = value
    return bytes(data[: draw(st.none() | st.integers(0, len(data)))])


@pytest.mark.slow
@settings(max_examples=1500)
@given(
    st.binary(max_size=60)
    | st.lists(st.sampled_from(PIECES), max_size=25).map("".join).map(str.encode)
    | st.text(max_size=30).map(str.encode)
    | json_values.map(json.dumps).map(str.encode)
    | damaged_files(),
    st.sampled_from(["a.txt", "a.txt", "a.json"]),
    st.builds(ReadOptions, st.sampled_from([None, None, None, *WRITERS]), st.sampled_from([None, None, 2, 13])),
)
def test_any_input_gives_codes_or_a_clear_error(data, name, options):
    try:
        entries = read_bytes(data, name, options).accepted()
    except InputError as error:
        assert name in str(error)
    else:
        assert all(evaluate(entry.code).scr > 0 for entry in entries[:3] if entry.code.n < 200)


@pytest.mark.skipif(not SAMPLES, reason="other people's files are not part of the project")
def test_public_files():
    def scored(name):
        return [evaluate(entry.code) for entry in read_file(Path(SAMPLES, name)).accepted()]

    assert [(f.code.n, f.energy, round(f.scr, 6)) for f in scored("labs013.opt.sol") + scored("labs040.opt.sol")] == [
        (13, 6, 37),
        (40, 108, 13.195907),
    ]
    assert [(f.code.n, f.energy) for f in scored("bitstrings.json")] == [(20, 26)] * 10
    assert [f.scr for f in scored("precomputed_bitstrings_13.npy")] == pytest.approx([37] * 4)
    assert [f.scr for f in scored("cm_cc_15.mat")] == pytest.approx([4.858625, 3.250207], abs=1e-6)
    for name, separator, column in (("2018-labs-skew.txt", None, 2), ("labs_optimal.csv", ",", 1)):
        rows = [line.split(separator) for line in Path(SAMPLES, name).read_text().splitlines()[1:] if line.strip()]
        assert [f.energy for f in scored(name)] == [int(row[column]) for row in rows]
