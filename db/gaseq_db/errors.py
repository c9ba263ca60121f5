"""What can go wrong with a store."""

from gaseq_core.errors import GaseqError, InputError
from gaseq_db.records import StoredCode


class StoreError(GaseqError):
    """The database could not be read or written.

    Attributes
    ----------
    unsaved
        From `record_search`, the run's codes, best first, so that they are not lost.

    Examples
    --------
    >>> _ = Path("notes.txt").write_text("This is no database.")
    >>> try:
    ...     Store("notes.txt")
    ... except StoreError as error:
    ...     print("notes.txt" in str(error))
    True
    """

    unsaved: tuple[StoredCode, ...] = ()


class UnusableStore(StoreError, InputError):
    """The path or URL names nothing that this release may use. It was left untouched."""


class NotFound(GaseqError):
    """The store holds no such code or run."""


class RunIsBusy(GaseqError):
    """Another process is working on the run."""
