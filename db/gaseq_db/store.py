"""The database as users open it: with the shipped codes in it, and by default for one call, as in `best(100)`."""

import os
import re
from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, cast, overload

from gaseq_core.errors import InputError, excerpt
from gaseq_db.boards import shipped
from gaseq_db.connection.database import Database


class Store(Database):
    """An open database of codes and runs. Use it in a ``with``, or `close` it. Threads may share it.

    Opening it creates or upgrades it, and adds the binary codes that gaseq ships. The polyphase ones are added as
    questions ask for them.

    Parameters
    ----------
    target
        The path of a SQLite file, or a PostgreSQL URL. The default is the command line's: ``$GASEQ_DB``, or else a file
        in your data folder.
    read_only
        Open it without ever writing to it.
    with_shipped
        False leaves the shipped codes out.

    Examples
    --------
    >>> with Store("mine.db", with_shipped=False) as store:
    ...     leaderboard(store)
    []
    """

    def __init__(
        self, target: str | os.PathLike[str] | None = None, *, read_only: bool = False, with_shipped: bool = True
    ) -> None:
        super().__init__(target, read_only=read_only)
        self.with_shipped = with_shipped
        try:
            if with_shipped and not self.read_only:
                shipped.install(self)
        except BaseException:
            self.close()
            raise


Rest = ParamSpec("Rest")
_STORE_HELP = "An open `Store`. If it is left out, the default one is used."
Result = TypeVar("Result", covariant=True)


class StoreIsOptional(Protocol[Rest, Result]):
    @overload
    def __call__(self, store: Database, *arguments: Rest.args, **keywords: Rest.kwargs) -> Result: ...

    @overload
    def __call__(self, *arguments: Rest.args, **keywords: Rest.kwargs) -> Result: ...


def _names_a_database(value: object) -> bool:
    """The only text that may stand first is that of lengths, such as `95-105`."""
    return isinstance(value, os.PathLike) or (isinstance(value, str) and bool(value.strip("0123456789-–, ")))


def with_default_store(function: Callable[Concatenate[Database, Rest], Result]) -> StoreIsOptional[Rest, Result]:
    """`function`, which opens the default store for the one call if it is given none."""

    @wraps(function)
    def call(*arguments: Any, **keywords: Any) -> Result:
        if "store" in keywords:
            arguments = keywords.pop("store"), *arguments
        first = arguments[0] if arguments else None
        if isinstance(first, Database):
            return function(*arguments, **keywords)
        if _names_a_database(first):
            raise InputError(
                f"{function.__name__} takes an open store first, or none, and not {excerpt(first)}: "
                "for a database of that name, pass gaseq.Store(name)"
            )
        with Store() as store:
            return function(store, *(arguments[1:] if first is None else arguments), **keywords)

    call.__module__ = "gaseq_db"  # where pickle will find it
    call.__doc__ = re.sub(r"( *)Parameters\n *-+\n", rf"\g<0>\1store\n\1    {_STORE_HELP}\n", function.__doc__ or "")
    return cast(StoreIsOptional[Rest, Result], call)
