"""The manual's tables of scores are those of the shipped codes."""

import re

import pytest

from gaseq import Board, leaderboard
from tests.support import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.shipped_table]
BUDGETS, ALPHABETS = (0.5, 1, 2, None), (4, 8, 16, 64, 256, "continuous")


def rows_under(page, headings):
    """The cells of the table whose first line starts so."""
    (table,) = re.findall(rf"^{re.escape(headings)}.*\n.*\n((?:\|.*\n)+)", (ROOT / page).read_text("utf-8"), re.M)
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in table.splitlines()]


def rounds_to(cell, value):
    """A cell's last digit counts, unless it is a zero that only pads three figures."""
    whole, _, decimals = re.match(r"−?[\d,.]*\d", cell)[0].replace(",", "").replace("−", "-").partition(".")
    padding = 0 if decimals else min(len(whole) - len(whole.rstrip("0")), max(len(whole) - 3, 0))
    return abs(value - float(f"{whole}.{decimals}")) <= 0.5 * 10 ** (padding - len(decimals))


def check(store, stated):
    """`stated` holds each cell, with its board and the name of its figure."""
    leaders = [(cell, leaderboard(store, board)[0], figure) for cell, board, figure in stated if cell]
    values = [(leader.n, cell, getattr(leader, figure)) for cell, leader, figure in leaders]
    wrong = [f"N={n}: {cell} should be {value:.6g}" for n, cell, value in values if not rounds_to(cell, value)]
    assert values and not wrong, "\n".join(wrong)


@pytest.mark.parametrize(
    ("cell", "right", "wrong"),
    [("30.4", 30.44, 30.46), ("1,008", 1007.7, 1007.4), ("744,000", 744_400, 744_600), ("−42 dB", -41.8, -41.4)],
)
def test_a_cell_must_hold_to_its_last_digit(cell, right, wrong):
    assert rounds_to(cell, right) and not rounds_to(cell, wrong)


def test_the_binary_codes(store):
    columns = [("N", 0), *((taps, loss) for taps in ("N", "3N") for loss in BUDGETS)]
    stated = [
        (cell, Board(int(n), taps, loss=loss), "scr")
        for n, *cells in rows_under("docs/table.md", "| N | 0 dB |")
        for cell, (taps, loss) in zip(cells, columns, strict=True)
    ]
    check(store, stated)


def test_the_polyphase_codes(store):
    stated = [
        (cell, Board(int(n), taps, alphabet, loss=1), "scr")
        for n, taps, *cells in rows_under("docs/table.md", "| N | Taps | 2 |")
        for cell, alphabet in zip(cells, (2, *ALPHABETS), strict=True)
    ]
    check(store, stated)


def test_the_periodic_codes(store):
    lengths = (13, 31, 32, 63, 64, 100, 127, 128, 255, 256, 511, 512, 1000, 1023, 1024)
    ((_, *cells),) = rows_under("docs/table.md", f"| N | {' | '.join(map(str, lengths))} |")
    check(store, [(cell, Board(n, periodic=True), "snr_loss_db") for cell, n in zip(cells, lengths, strict=True)])


@pytest.mark.parametrize(
    ("headings", "columns"),
    [("| SNR budget |", [(2, loss) for loss in (0, *BUDGETS)]), ("| Phases,", [(size, 1) for size in ALPHABETS])],
)
def test_the_readme(headings, columns, store):
    rows = zip(rows_under("README.md", headings), ((64, "scr"), (192, "scr"), (192, "psl_db")), strict=True)
    stated = [
        (cell, Board(64, taps, alphabet, loss=loss), figure)
        for (_, *cells), (taps, figure) in rows
        for cell, (alphabet, loss) in zip(cells, columns, strict=True)
    ]
    check(store, stated)
