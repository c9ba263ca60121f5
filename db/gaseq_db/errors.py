"""What can go wrong with a store."""

from gaseq_core.errors import GaseqError, InputError
from gaseq_db.records import StoredCode


class StoreError(GaseqError):
    """The database could not be read or written."""

    unsaved: tuple[StoredCode, ...] = ()


class UnusableStore(StoreError, InputError):
    """The path or URL names nothing that this release may use. It was left untouched."""


class NotFound(GaseqError):
    """The store holds no such code or run."""


class RunIsBusy(GaseqError):
    """Another process is working on the run."""
