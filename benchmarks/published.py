"""The shipped binary table beside someone else's codes, which are given as a file of any format that gaseq reads."""

import argparse
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.common import print_table
from gaseq import Board, Code, Store, leaderboard, read_codes, scr_batch

FORMS = [("N", 0.0)] + [(taps, loss) for taps in ("N", "3N") for loss in (0.5, 1.0, 2.0, None)]
TIE = 1e-4


def rows(store: Store, theirs: dict[int, list[Code]]) -> Iterator[list[object]]:
    for taps, loss in FORMS:
        ours = leaderboard(store, Board(sorted(theirs), taps, loss=loss))
        ratios = {code.n: code.scr / scr_batch(theirs[code.n], taps, loss=loss).max() for code in ours}
        behind = [n for n, ratio in ratios.items() if ratio < 1 - TIE]
        ahead = sum(ratio > 1 + TIE for ratio in ratios.values())
        shortfall = f"{median(1 - ratios[n] for n in behind):.0%}, from N={behind[0]}" if behind else ""
        budget = "none" if loss is None else f"{loss:g} dB"
        yield [taps, budget, ahead, len(ratios) - ahead - len(behind), len(behind), shortfall]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path, help="the codes to compare with, such as a table of merit-factor records")
    by_length = defaultdict(list)
    for entry in read_codes(parser.parse_args().file):
        by_length[entry.code.n].append(entry.code)
    with TemporaryDirectory() as folder, Store(Path(folder) / "shipped.db") as store:
        headings = ("Taps", "Budget", "Lengths where gaseq leads", "Ties", "Trails", "By a median of")
        print_table(f"Beside {len(by_length)} lengths of other codes", headings, rows(store, by_length))
