"""How long the receiver's designs take, against their targets and beside SciPy and CVXPY."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.linalg import convolution_matrix
from scipy.optimize import linprog
from scipy.sparse import csr_array

from benchmarks.common import GASEQ, print_table, ratios, run, with_range
from gaseq_core import Code, Filter, design_filter
from gaseq_core.codes.correlation import flipped
from gaseq_core.codes.named import named_code
from gaseq_core.maths.convolution import Convolution, peak_index
from gaseq_core.maths.echoes import FOR_PEAK, Echoes
from gaseq_core.maths.measurement import figures_of
from gaseq_core.maths.outputs import peak_powers

# Each with the seconds that it may take on an idle machine, start-up included.
COMMANDS = {
    "filter gaseq:59 --taps 177 --goal psl": 1,
    "filter 256 --taps 768 --goal psl --loss 1": 30,
    "filter p4:256 --taps 768 --goal psl --loss 1": 30,
    "filter mseq:1023 --taps 3N --goal psl --loss 1": None,
    "filter mseq:1023 --taps 3N --samples-per-chip 8 --shape cosine": None,
    "design 55-74 --psl -45 --loss 1 --bits 12": 10,
    "design 55-74 --psl -35 --loss 1 --bits 12 --doppler 0.01": 10,
}
REAL_DESIGN, MOST_TIME_OVER_IDEAL = "design 55-74 --psl -45 --loss 1 --bits 12", 2
# Each with 3N taps at 1 dB.
REAL_ECHOES = {
    "gaseq:59": {"robust": True},
    "legendre-rotated:31": {"samples_per_chip": 2, "shape": "cosine"},
    "p4:32": {"samples_per_chip": 2, "shape": "cosine", "doppler": 0.02},
}
LEAST_SPEED_UP = 10


def linear_program(code: Code, taps: int) -> float:
    """The lowest PSL of a binary code with no budget, in dB."""
    outputs, peak = convolution_matrix(code.chips, taps), peak_index(code.n, taps)
    lobes = np.delete(outputs, peak, axis=0)
    limits = np.column_stack([np.vstack([lobes, -lobes]), -np.ones(2 * len(lobes))])
    level = np.eye(taps + 1)[-1]
    solved = linprog(level, limits, np.zeros(len(limits)), [[*outputs[peak], 0]], [1], bounds=(None, None))
    return 20 * np.log10(solved.fun)


def cone_program(like: Filter) -> float:
    """The worst echo's PSL under CVXPY's filter, in dB. It gets the same echoes, each scaled to a peak of about 1."""
    import cvxpy

    pulse, problem = like.pulse, like.figures.problem
    echoes = Echoes.of(pulse, problem, FOR_PEAK)
    model = Convolution(echoes, peak_powers(echoes, like.weights) ** -0.5)
    rows = zip(model.samples, model.is_sidelobe, strict=True)
    lobes = csr_array(np.vstack([convolution_matrix(echo, problem.taps)[counts] for echo, counts in rows]))
    taps = cvxpy.Variable(problem.taps, complex=model.has_complex_taps)
    limits = [model.matched.conj() @ taps == 1, cvxpy.norm(taps) <= 10 ** (problem.loss / 20)]
    cvxpy.Problem(cvxpy.Minimize(cvxpy.max(cvxpy.abs(lobes @ taps))), limits).solve(cvxpy.CLARABEL)
    return figures_of(pulse, flipped(taps.value), problem).psl_db


def timed(work: Callable[[], object]) -> Callable[[], float]:
    def seconds() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return seconds


def beside_scipy(name: str) -> list[str]:
    code = named_code(name)

    def ours() -> float:
        return design_filter(code, "3N", goal="psl").figures.psl_db

    gap = ours() - linear_program(code, 3 * code.n)
    speed = ratios(timed(lambda: linear_program(code, 3 * code.n)), timed(ours), 3)
    return [name, f"{gap:+.4f}", with_range(speed, "{:.0f}×")]


def beside_cvxpy(name: str) -> list[str]:
    def ours() -> Filter:
        return design_filter(name, "3N", loss=1, goal="psl", **REAL_ECHOES[name])

    made = ours()
    gap = made.figures.psl_db - cone_program(made)
    speed = ratios(timed(lambda: cone_program(made)), timed(ours), 3)
    return [f"{name}: {made.problem}", f"{gap:+.2f}", with_range(speed, "{:.0f}×"), f"{LEAST_SPEED_UP}×"]


def beside_ideal(database: Path) -> list[str]:
    def seconds(*more: str) -> Callable[[], float]:
        return lambda: run(*GASEQ, *REAL_DESIGN.split(), *more, "--db", database).seconds

    slower = with_range(ratios(seconds(), seconds("--no-robust"), 5), "{:.2f}×")
    return [f"`{REAL_DESIGN}`", slower, f"{MOST_TIME_OVER_IDEAL}×"]


def whole_command(command: str, database: Path) -> list[object]:
    finished = run(*GASEQ, *command.split(), "--db", database)
    figures = f"{finished.seconds:.1f}", f"{finished.cpu_seconds:.1f}", COMMANDS[command] or ""
    return [f"`{command}`", *figures, f"{finished.megabytes:.0f}"]


if __name__ == "__main__":
    headings = ("Code", "PSL above linprog's, dB", "Speed over linprog")
    print_table("Lowest PSL with 3N taps", headings, map(beside_scipy, ("gaseq:59", "legendre-rotated:127")))
    with tempfile.TemporaryDirectory() as folder:
        database = Path(folder) / "codes.db"
        run(*GASEQ, "best", 59, "--db", database)
        headings = ("Command", "Seconds", "CPU seconds", "Target", "MB")
        print_table("Whole commands", headings, (whole_command(command, database) for command in COMMANDS))
        print_table("Real echoes", ("Command", "Time over `--no-robust`", "Target"), [beside_ideal(database)])
    # Last, since a command's peak memory would count this process's too.
    headings = ("Design", "PSL above CVXPY's, dB", "Speed over CVXPY with Clarabel", "Target")
    print_table("Lowest PSL for real echoes", headings, map(beside_cvxpy, REAL_ECHOES))
