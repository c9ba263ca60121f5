"""What stands between a damaged or oversized file and the library that parses it."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from gaseq_core.errors import InputError
from gaseq_core.limits import MAX_FILE_BYTES


def check_size(size: float, state: str = "") -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"it is larger than the limit of {MAX_FILE_BYTES >> 20} MB{state}")


@contextmanager
def parsing(kind: str) -> Iterator[None]:
    """These libraries raise nearly every type of error on a damaged file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (InputError, RecursionError):
        raise
    except Exception as error:
        reason = str(error).partition("\n")[0][:100] or type(error).__name__
        raise InputError(f"it is not a readable {kind} file ({reason})") from error
