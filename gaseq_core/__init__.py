"""The maths and the searches. What `__all__` lists is the public API; docs/python-api.md describes it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.codes.code import Code
from gaseq_core.codes.figures import Figures, evaluate, isl_db, merit_factor, psl_db, scr, snr_loss_db
from gaseq_core.codes.symmetry import canonical
from gaseq_core.engine.reports import Find, Report, SearchResult
from gaseq_core.errors import GaseqError, InputError
from gaseq_core.receiver.filters import Filter, best_filter, design_filter
from gaseq_core.version import VERSION as __version__

if TYPE_CHECKING:
    from gaseq_core.algorithms.scoring import scr_batch
    from gaseq_core.engine.search import search

__all__ = [
    "Code",
    "Figures",
    "Filter",
    "Find",
    "GaseqError",
    "InputError",
    "Report",
    "SearchConfig",
    "SearchResult",
    "__version__",
    "best_filter",
    "canonical",
    "design_filter",
    "evaluate",
    "isl_db",
    "merit_factor",
    "psl_db",
    "scr",
    "scr_batch",
    "search",
    "snr_loss_db",
]

# These load numba, which takes longer than a whole query.
_ON_FIRST_USE = {"search": "engine.search", "scr_batch": "algorithms.scoring"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _ON_FIRST_USE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_ON_FIRST_USE[name]}"), name)
