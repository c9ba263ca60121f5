"""Radar phase codes and their filters: the public names of `gaseq_core` and `gaseq_db`, in one namespace."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gaseq_core import *  # noqa: F403
    from gaseq_db import *  # noqa: F403
else:
    # A name loads its package on first use, so scoring a code never waits for SQLAlchemy.
    _PACKAGES = ("gaseq_core", "gaseq_db")

    def __getattr__(name: str) -> Any:
        if name == "__all__":
            return __dir__()
        for package in map(import_module, _PACKAGES):
            if name in package.__all__:
                return getattr(package, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted(name for package in map(import_module, _PACKAGES) for name in package.__all__)
