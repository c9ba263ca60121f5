"""Giving a command many options in one parameter. Typer sees each of them as a parameter of its own.

def best(n: int, stated: Annotated[Stated, Takes(options_in(PROBLEM))], reader: ReaderOptions): ...
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import is_dataclass
from functools import wraps
from typing import Annotated, Any

import typer

from gaseq_core.options import Option, Stated, parse_option, spelling


class Takes:
    """Marks a `Stated` parameter with the options, as the core declares them, that it collects."""

    def __init__(self, options: Mapping[str, Option], check: Callable[[Stated], Stated] = dict) -> None:
        self.options, self._check = options, check

    def parameters(self) -> list[inspect.Parameter]:
        return [_parameter(name, option) for name, option in self.options.items()]

    def collect(self, **typed: str | bool | None) -> Stated:
        texts = {
            name: parse_option(name, self.options[name], text) for name, text in typed.items() if isinstance(text, str)
        }
        return self._check({name: texts.get(name, value) for name, value in typed.items() if value is not None})


def _parameter(name: str, option: Option) -> inspect.Parameter:
    word, is_switch = spelling(name, option), option.parse is None
    declared = typer.Option(
        f"--{word}" if option.is_on is False else f"--{word}/--no-{word}",
        metavar=option.metavar,
        help=option.help.replace("[", "\\["),  # Rich would take a bracket for markup
        rich_help_panel=option.group,
    )
    kind = bool | None if is_switch else str | None
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, declared])


def _expansion(parameter: inspect.Parameter) -> tuple[list[inspect.Parameter], Callable[..., Any]]:
    """The parameters that Typer sees in place of this one, and how their values make its value."""
    for note in getattr(parameter.annotation, "__metadata__", ()):
        if isinstance(note, Takes):
            return note.parameters(), note.collect
    if isinstance(group := parameter.annotation, type) and is_dataclass(group):
        return list(inspect.signature(group).parameters.values()), group
    return [parameter], lambda **values: values[parameter.name]


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Expand each parameter that is marked with `Takes`, or that is a dataclass of Typer's options."""
    expansions = {name: _expansion(parameter) for name, parameter in inspect.signature(command).parameters.items()}

    @wraps(command)
    def expanded(**values: Any) -> None:
        arguments = {
            name: combine(**{member.name: values[member.name] for member in members})
            for name, (members, combine) in expansions.items()
        }
        command(**arguments)

    flat = [member.replace(kind=member.KEYWORD_ONLY) for members, _ in expansions.values() for member in members]
    expanded.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return expanded
