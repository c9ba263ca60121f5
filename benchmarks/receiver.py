"""How long the receiver's designs take, against their targets and beside SciPy's linear programming."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.linalg import convolution_matrix
from scipy.optimize import linprog

from benchmarks.common import GASEQ, print_table, ratios, run, with_range
from gaseq_core import Code, design_filter
from gaseq_core.codes.named import named_code
from gaseq_core.maths.convolution import peak_index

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


def linear_program(code: Code, taps: int) -> float:
    """The lowest PSL of a binary code with no budget, in dB."""
    outputs, peak = convolution_matrix(code.chips, taps), peak_index(code.n, taps)
    lobes = np.delete(outputs, peak, axis=0)
    limits = np.column_stack([np.vstack([lobes, -lobes]), -np.ones(2 * len(lobes))])
    level = np.eye(taps + 1)[-1]
    solved = linprog(level, limits, np.zeros(len(limits)), [[*outputs[peak], 0]], [1], bounds=(None, None))
    return 20 * np.log10(solved.fun)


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
