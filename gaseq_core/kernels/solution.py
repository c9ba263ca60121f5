"""What a solver leaves for each lane's code, and the score that follows from that."""

from gaseq_core.kernels.jit import helper

# The rows of a solution, for the filter x = (T + λI)⁻¹s. The caller writes λ. The solver writes q = sᴴx, the remainder
# 1 - q, and the norm ‖x‖².
LOADING, Q, REMAINDER, NORM = range(4)
SOLUTION_ROWS = 4

# Below this, 1 - q is rounding noise. It caps a kernel's SCR at 1e14.
_SMALLEST_REMAINDER = 1e-14


@helper
def sinr(q: float, remainder: float) -> float:
    return q / max(remainder, _SMALLEST_REMAINDER)
