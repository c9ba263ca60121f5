"""Cheaper imports. Modules live for ever, so collecting garbage among them, as they load or at exit, finds nothing."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def lasting_objects() -> Iterator[None]:
    """Collect nothing in the block, and never look again at what exists by its end."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
