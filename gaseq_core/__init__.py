"""The maths and the searches. What `__all__` lists is the public API; docs/python-api.md describes it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gaseq_core.code import Code
from gaseq_core.config import SearchConfig
from gaseq_core.errors import GaseqError, InputError
from gaseq_core.figures import Figures, evaluate, isl_db, merit_factor, psl_db, scr, snr_loss_db
from gaseq_core.filters import Filter, best_filter, design_filter
from gaseq_core.reports import Find, Report, SearchResult
from gaseq_core.symmetry import canonical
from gaseq_core.version import VERSION as __version__

if TYPE_CHECKING:
    from gaseq_core.engine import search
    from gaseq_core.scoring import scr_batch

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
_ON_FIRST_USE = {"search": "engine", "scr_batch": "scoring"}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _ON_FIRST_USE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_ON_FIRST_USE[name]}"), name)
