"""Long work says what it is doing and how far it has come, to any front end that watches. It prints nothing itself.

with watching() as stages:  # the front end, which looks at `stages` from another thread
    for batch in track("Scoring codes", batches):  # the work, however deep in its calls
        ...
"""

import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TypeVar

Item = TypeVar("Item")


@dataclass(eq=False)
class Stage:
    """A piece of work in hand. `share` is the part of it that is done, from 0 to 1, or None if that is not known."""

    title: str
    share: float | None = None
    began: float = field(default_factory=time.monotonic)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began


_watched: ContextVar[list[Stage] | None] = ContextVar("watched", default=None)


@contextmanager
def watching() -> Iterator[list[Stage]]:
    """A list that always holds the stages that this thread is in, the outermost first."""
    stages: list[Stage] = []
    token = _watched.set(stages)
    try:
        yield stages
    finally:
        _watched.reset(token)


@contextmanager
def stage(title: str, share: float | None = None) -> Iterator[Stage]:
    """The block is one stage. It may change the title and the share as it goes."""
    current, stages = Stage(title, share), _watched.get()
    if stages is None:
        yield current
        return
    stages.append(current)
    try:
        yield current
    finally:
        stages.remove(current)


def track(title: str, items: Collection[Item]) -> Iterator[Item]:
    """The items in turn, as one stage. A single item says nothing of how far the work has come, so it makes none."""
    if len(items) < 2:
        yield from items
        return
    with stage(title) as current:
        for done, item in enumerate(items):
            current.share = done / len(items)
            yield item
