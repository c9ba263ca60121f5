"""The default search: a memetic algorithm on islands, with restarts.

Each `island` runs one short (μ+λ) `evolution` after another, from starts that `restarts` draws. After each generation,
`migration` shares the winners among them.
"""

from gaseq_core.algorithms.memetic.migration import Memetic

__all__ = ["Memetic"]
