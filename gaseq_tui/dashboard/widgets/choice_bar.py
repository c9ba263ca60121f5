"""The parts of a question that one key steps through, such as the SNR budget and the filter's length."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from textual.content import Content
from textual.widgets import Static

from gaseq_core.codes.code import BINARY, alphabet_name, parse_alphabet
from gaseq_core.options import check_option, parse_option
from gaseq_core.problems.problem import CONDITIONS, ISL, PSL, Problem


class Choice(NamedTuple):
    """`question` and `parse` are for a value that is typed, after the key's capital."""

    key: str
    label: str
    presets: tuple[Any, ...]
    words: Callable[[Any], str]
    question: str = ""
    parse: Callable[[str], Any] = str


def _checked(name: str, text: str) -> Any:
    """The value of a condition as it was typed, or its default for an empty text."""
    option = CONDITIONS[name]
    return check_option(name, option, parse_option(name, option, text)) if text.strip() else getattr(Problem, name)


# By the names of the conditions.
CHOICES = {
    "loss": Choice(
        "b",
        "SNR budget",
        (None, 1.0, 0.5, 2.0, 0.0),
        lambda loss: "no limit" if loss is None else f"{loss:g} dB",
        "The most SNR that the filter may lose, in dB. Leave it empty for no limit.",
        partial(_checked, "loss"),
    ),
    "taps": Choice(
        "f",
        "Filter taps",
        ("N", "3N"),
        str,
        "The filter's length: a number, or such as 2N.",
        lambda text: str(_checked("taps", text.upper())),
    ),
    "alphabet": Choice(
        "a",
        "Alphabet",
        (BINARY, 4, parse_alphabet("continuous")),
        alphabet_name,
        "The alphabet: binary, qpsk, 8psk, continuous, or a number of phases.",
        partial(_checked, "alphabet"),
    ),
    "goal": Choice("g", "Goal", (ISL, PSL), lambda goal: f"lowest {goal.upper()}"),
    "bits": Choice(
        "w",
        "Bits",
        (None, 16, 12, 8),
        lambda bits: str(bits or "float"),
        "The word length of the taps, in bits. Leave it empty for floating point.",
        partial(_checked, "bits"),
    ),
}


class ChoiceBar(Static):
    def show(self, values: dict[str, Any]) -> None:
        template = " [bold $text-accent]$key[/] [@click=screen.step('{name}')]$label [bold]$value[/][/] "
        parts = (
            Content.from_markup(
                template.format(name=name), key=choice.key, label=choice.label, value=choice.words(values[name])
            )
            for name, choice in CHOICES.items()
            if name in values
        )
        self.update(Content(" ").join(parts))
