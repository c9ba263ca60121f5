"""The kernels' relative error on the best codes that a short search finds, where 1 - q cancels most."""

import numpy as np

from benchmarks.common import print_table
from gaseq_core import search
from gaseq_core.algorithms.scoring import rows_of, scr_batch
from gaseq_core.codes.objective import Objective
from gaseq_core.kernels.binary import score_binary


def row(n: int, multiple: int) -> list[str]:
    top = search(n, taps=multiple * n, seed=0, seconds=1 + n / 200, keep=300).top
    codes, exact = [find.figures.code for find in top], np.array([find.figures.scr for find in top])
    double = f"{np.abs(scr_batch(codes, multiple * n) / exact - 1).max():.0e}"
    if multiple > 1:
        return [f"N={n}, {multiple}N taps", f"{exact[0]:.3g}", "", "", double]
    single = np.empty(len(codes), np.float32)
    score_binary(rows_of(codes, Objective(n, n)), n, False, single)
    return [
        f"N={n}",
        f"{exact[0]:.3g}",
        f"{np.abs(single / exact - 1).max():.0e}",
        "no" if single.argmax() else "yes",
        double,
    ]


if __name__ == "__main__":
    cases = [(n, 1) for n in (36, 64, 128, 256, 512, 1024, 2048)] + [(59, 3), (128, 3), (59, 6)]
    headings = ("Problem", "Best SCR", "float32 error", "float32 ranks the best first", "float64 error")
    print_table("Worst error over a run's top 300 codes, seed 0", headings, (row(*case) for case in cases))
