"""Files in the manner of radar observatories, simulators, papers and LABS solvers. All are model-written."""

import pytest

from gaseq_core import Code
from gaseq_core.files.reading import read_bytes
from tests.support import BARKER_13

B4, B5, B7, B11 = "++-+", "+++-+", "+++--+-", "+++---+--+-"
FILES = {
    "optima.txt": (
        "Table 1. All optimal sequences, in run-length encoding\n\n"
        " N    E     F      sequences   skew\n"
        "11    5   12.100   331211      x\n"
        "12   10    7.200   4221111\n"
        "                   4111221\n"
        "13    6   14.083   5221111     x\n",
        [B11, "++++--++-+-+", "++++-+-++--+", BARKER_13],
    ),
    "mps.txt": (
        "Minimum peak sidelobe codes\n"
        "N   PSL   ISL (dB)   Hexadecimal\n13   1   -11.49   1F35\n14   2   -7.12   019A\n",
        [BARKER_13, "-----++--++-+-"],
    ),
    "encyclopedia.tsv": (
        "Length\tCodes\tSidelobe level ratio\n4\t+1 +1 −1 +1, +1 +1 +1 −1\t−12 dB\n5\t+1 +1 +1 −1 +1\t−14 dB\n",
        [B4, "+++-", B5],
    ),
    "solver.log": (
        "# seed 1011, 4 threads\n"
        "N=11 E=5 F=12.10 t=0.01s seq=11100010010\nN=13 E=6 F=14.08 t=0.02s seq=1111100110101\n",
        [B11, BARKER_13],
    ),
    "short.log": (f"L=5 E=2 {B5}\nN=13, E=6, 5221111\n", [B5, BARKER_13]),
    "length_like_bits.txt": ("11\t11100010010\n", [B11]),
    "blocks.txt": ("n=13\n1F35\n\nn=11\n712\n", [BARKER_13, B11]),
    "shortest.csv": ("2,3\n3,6\n4,D\n5,1D\n", ["++", "++-", B4, B5]),
    "result.out": (
        "Length: 13\nSeed: 1101\nEnergy: 6\nMerit factor: 14.083\nEvaluations: 1011010\nSequence: 1F35\n",
        [BARKER_13],
    ),
    "night.racp": (
        "EXPERIMENT TYPE=EXP_RAW_DATA\nIPP=1000\nNTX=100\nCode Type=FLIP\nNumber of Codes=2\nCode Width=4\n"
        "COD(0)=1110\nCOD(1)=1101\nSampling Windows=1\nH0(0)=70\n",
        ["+++-", B4],
    ),
    "scan.c": (
        "#include <stdio.h>\nint main(void) {\n  int ptab[8] = {0,14,22,24,27,31,42,43};\n  int *bcode = NULL;\n"
        "  int bcode2[2]={1,-1};\n  int bcode5[5]={1,1,1,-1,1};\n  int lags[3][2] = {{0,0},{42,43},{22,24}};\n"
        "  switch (nbaud) { case 2: bcode = bcode2; break; default: bcode = bcode5; }\n}\n",
        ["+-", B5],
    ),
    "ambiguity.m": (
        "clear all; close all\nu_amp = ones(1,13);\nu_basic = [1 1 1 1 1 -1 -1 1 1 -1 1 -1 1]; % Barker\n"
        "f_basic = zeros(1,13);\nF = input('Maximal Doppler = ');\nu = kron(u_basic, ones(1,10));\n"
        "set(gca, 'Position', [0.1 0.1 0.8 0.8], 'Color', [1 1 1]);\n",
        [BARKER_13],
    ),
    "templates.py": (
        "CODES = [\n    {'name': 'Barker 5', 'bits_per_code': 5, 'number_of_codes': 1, 'codes': ['11101']},\n"
        "    {'name': 'Pair', 'bits_per_code': 4, 'number_of_codes': 2, 'codes': ['1110', '1101']},\n]\n",
        [B5, "+++-", B4],
    ),
    "flowgraph.grc": (
        "options:\n  parameters:\n    id: radar\nblocks:\n- name: samp_rate\n  id: variable\n  parameters:\n"
        "    value: '1000000'\n  states:\n    coordinate: [184, 12]\n    rotation: 0\n"
        "- name: source\n  id: blocks_vector_source_x\n  parameters:\n"
        "    vector: (1, 1, 1, -1, -1, 1, -1)\n    vlen: '1'\n",
        [B7],
    ),
    "polyphase.csv": (
        "N,alphabet,peak sidelobe,phase values\n4,4,1.0,0 1 2 1\n5,6,1.0,0 0 0 3 0\n",
        [[1, 1j, -1, 1j], B5],
    ),
    "frame.csv": (
        ',N,energy,spins,runtime\n0,5,2,"[1, 1, 1, -1, 1]",0.01\n1,7,3,"[1, 1, 1, -1, -1, 1, -1]",0.10\n',
        [B5, B7],
    ),
    "octave.txt": (
        "# Created by Octave\n# name: ac\n# type: matrix\n# rows: 2\n# columns: 4\n 1 1 1 -1\n 1 1 -1 1\n\n\n",
        ["+++-", B4],
    ),
    "report.xml": (
        "<report><result><length>13</length><psl>1</psl><mf>14.08</mf><hex>1f35</hex></result>\n"
        "<result><length>11</length><psl>1</psl><mf>12.1</mf><hex>712</hex></result></report>",
        [BARKER_13, B11],
    ),
    "correlator.vhd": (
        "constant CLK_HZ : integer := 100000000;\n"
        'constant BARKER : std_logic_vector(12 downto 0) := "1111100110101";\n',
        [BARKER_13],
    ),
    "codes.R": ("b5 <- c(1, 1, 1, -1, 1)\nb7 <- c(1, 1, 1, -1,\n        -1, 1, -1)\n", [B5, B7]),
    "runs.json": ('{"title": "Short optima", "count": 2, "a": "3 1 1", "b": "3,2,1,1"}', [B5, B7]),
}


@pytest.mark.parametrize("name", FILES)
def test_files_from_the_field(name):
    text, codes = FILES[name]
    entries = read_bytes(text.encode(), name).accepted()
    assert [entry.code.chips.round(9).tolist() for entry in entries] == [
        Code.of(code).chips.round(9).tolist() for code in codes
    ]
