"""What stands beside codes, or in place of them, is no code and hides none."""

import json

import pytest

from gaseq_core import Code, InputError
from gaseq_core.files.reading import ReadOptions, read_bytes

BARKERS = ["+++--+-", "+++---+--+-"]


def codes_in(text, name="a.txt", **options):
    return [str(entry.code) for entry in read_bytes(text.encode(), name, ReadOptions(**options)).accepted()]


@pytest.mark.parametrize("figure", ["peak_from_hex", "hex_digits", "code_psl", "seq_grade", "hexOk"])
def test_a_figure_with_the_word_for_a_code_in_its_name_is_no_code(figure):
    rows = [{"n": 7, figure: 1, "best_hex": "0x72"}, {"n": 11, figure: 2, "best_hex": "0x712"}]
    assert codes_in(f"n\t{figure}\tbest_hex\n7\t1\t72\n11\t2\t712\n") == BARKERS
    assert codes_in(json.dumps(rows)) == BARKERS


def test_two_columns_of_codes_are_both_read():
    assert codes_in("n,min_psl_hex,other_hex\n7,72,0D\n") == ["+++--+-", "---++-+"]


@pytest.mark.parametrize("label", ["descent, start = 1", "x = [1]", "int a[] = {", "seed; k = (2"])
@pytest.mark.parametrize("mark", [",", ";", "\t"])
def test_a_quoted_label_may_look_like_a_program(label, mark):
    rows = [[len(code), label, " ".join(f"{chip}1" for chip in code)] for code in BARKERS]
    text = "\n".join(mark.join(f'"{cell}"' for cell in row) for row in rows)
    assert [(str(entry.code), entry.label) for entry in read_bytes(text.encode(), "a.txt").accepted()] == [
        (code, label) for code in BARKERS
    ]


@pytest.mark.parametrize(
    "text",
    [
        "name,qty,price\nbolt,12,3\nnut,4,5\nwasher,3,2\n",
        "Stock\n\nname;qty;price\nbolt;10;1,5\nnut;100;0,1\nwasher;11;2\n",
        "id,qty,price\n1,2,3\n2,4,5\n3,1,2\n",
        "item qty cost\nM3 bolt 12 3\nM4 nut 4 5\n",
    ],
)
def test_a_table_of_figures_holds_no_code(text):
    reading = read_bytes(text.encode(), "a.csv")
    assert (reading.count, len(reading.warnings)) == (0, 1) and "no column is headed as codes" in reading.warnings[0]


def test_codes_under_unknown_headings_are_still_found():
    assert codes_in("size,value\n7,1110010\n11,11100010010\n") == BARKERS
    assert codes_in("size,value\n7,72\n11,712\n13,1F35\n")[:2] == BARKERS
    assert codes_in("size,value\n7,72\n11,712\n", notation="hex") == BARKERS


def test_units_describe_the_phases_beside_them():
    notes = {"units": "radians, first chip at zero", "about": "the best of 5 runs, so far"}
    assert codes_in(json.dumps(notes | {"codes": {"3": [0, 0, 3.141592653589793]}}), notation="radians") == ["++-"]
    [entry] = read_bytes(b'{"units": "deg", "phases": [0, 22.5, 90]}', "a.json").accepted()
    assert entry.code.chips == pytest.approx(Code.from_phases([0, 0.39269908, 1.57079633]).chips)


@pytest.mark.parametrize("text", ["localparam SYNC = 7'b111_0010;", "`define PN 13'h1F35", "n,code\n7,7'b1110010\n"])
def test_verilog_is_refused_as_verilog(text):
    with pytest.raises(InputError, match="Verilog is not read"):
        codes_in(text)


@pytest.mark.parametrize("lost", ["#N/A", "#NV", "#ЗНАЧ!"])
def test_a_spreadsheets_error_value_is_a_bad_row_and_no_comment(lost):
    with pytest.raises(InputError, match="line 3"):
        codes_in(f"code\n+++-+\n{lost}\n+++--+-\n")
