"""The kernels' relative error on the best codes that a short search finds, where 1 - q cancels most."""

import numpy as np

from benchmarks.common import print_table
from gaseq_core import search
from gaseq_core.algorithms.scorer import rows_of, scr_batch
from gaseq_core.algorithms.snr_budget import usual_loading
from gaseq_core.kernels.plan import FLOAT32, plan_for, score_rows
from gaseq_core.problems.problem import Problem


def row(n: int, multiple: int, loss: float | None = None) -> list[str]:
    problem = Problem.of(n, multiple * n, loss=loss)
    top = search(n, taps=problem.taps, loss=loss, seed=0, seconds=1 + n / 200, keep=300).top
    codes, exact = [find.figures.code for find in top], np.array([find.figures.scr for find in top])
    double = f"{np.abs(scr_batch(codes, problem.taps, loss=loss) / exact - 1).max():.0e}"
    narrow, wide = (plan_for(problem, usual_loading(problem), float64=float64) for float64 in (False, True))
    rows = rows_of(codes, problem)
    single = f"{np.abs(score_rows(narrow, rows) / score_rows(wide, rows) - 1).max():.0e}"
    return [str(problem), f"{exact[0]:.3g}", single if narrow.kernel == FLOAT32 else "", double]


if __name__ == "__main__":
    cases = [(36, 1), (64, 1), (256, 1), (1024, 1), (64, 1, 1.0), (64, 3, 1.0), (64, 3, 4.0), (128, 3), (59, 6)]
    headings = ("Problem", "Best SCR", "float32 error", "float64 error")
    print_table("Worst error over a run's top 300 codes, seed 0", headings, (row(*case) for case in cases))
