"""A screen that answers a question whose parts the user switches with keys."""

from typing import Any

from textual.binding import Binding, BindingType

from gaseq_tui.dashboard.screens.base import Page
from gaseq_tui.dashboard.screens.dialogs import Prompt
from gaseq_tui.dashboard.widgets.choice_bar import CHOICES, ChoiceBar


def choice_keys(*names: str) -> list[BindingType]:
    """A key steps through the usual values, and its capital asks for any other."""
    keys: list[BindingType] = []
    for name in names:
        key, label, *_, question, _ = CHOICES[name]
        keys.append(Binding(key, f"step('{name}')", label, show=False, tooltip="Switch to the next usual value"))
        if question:
            keys.append(Binding(key.upper(), f"ask('{name}')", f"{label}…", show=False, tooltip=question))
    return keys


class QuestionPage(Page):
    def __init__(self, chosen: dict[str, Any]) -> None:
        super().__init__()
        self.chosen, self.choice_bar = chosen, ChoiceBar()

    def reload(self) -> None:
        raise NotImplementedError

    def on_mount(self) -> None:
        self.choice_bar.show(self.chosen)

    def choose(self, **values: Any) -> None:
        self.chosen = self.chosen | values
        self.choice_bar.show(self.chosen)
        self.reload()

    def action_step(self, name: str) -> None:
        presets, value = CHOICES[name].presets, self.chosen[name]
        self.choose(**{name: presets[(presets.index(value) + 1) % len(presets) if value in presets else 0]})

    def action_ask(self, name: str) -> None:
        choice, value = CHOICES[name], self.chosen[name]
        answer = "" if value is None else choice.words(value)
        self.app.push_screen(Prompt(choice.question, answer, lambda text: self.choose(**{name: choice.parse(text)})))
