"""Letting a public function be called without a store, as `best(100)`."""

import os
from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar, cast, overload

from gaseq_core.errors import InputError, excerpt
from gaseq_db.connection.database import Database
from gaseq_db.store import Store

Rest = ParamSpec("Rest")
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
    return cast(StoreIsOptional[Rest, Result], call)
