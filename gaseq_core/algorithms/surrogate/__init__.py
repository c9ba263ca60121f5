"""The search for real echoes.

A true score takes milliseconds, in which the ideal kernels score thousands of codes. So the chosen algorithm runs on
the ideal problem as a guide, and `search` lets the true score choose among its leaders. `descent` then improves the
best of those and of some chirps on the true score itself.
"""

from gaseq_core.algorithms.surrogate.search import SurrogateTeam

__all__ = ["SurrogateTeam"]
