"""The default search: islands that each run one short evolution after another, from ever different starts."""

from gaseq_core.algorithms.memetic.migration import Memetic

__all__ = ["Memetic"]
