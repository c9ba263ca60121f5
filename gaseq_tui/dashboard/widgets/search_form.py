"""The form that starts a search. It validates with the same config as the command line, as one types."""

from dataclasses import dataclass
from typing import Any, ClassVar

from textual import events, on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Grid, Horizontal, VerticalScroll
from textual.message import Message
from textual.widget import Widget
from textual.widgets import Button, Checkbox, Collapsible, Input, Label, Select, Static

from gaseq_core.algorithms.config import HYPERPARAMETERS, SEARCH_OPTIONS, SearchConfig, default_algorithm, setting_names
from gaseq_core.algorithms.hyperparameters import ALGORITHMS, PAPER_GENERATIONS, GaseqSettings
from gaseq_core.codes.code import BINARY, alphabet_name, parse_alphabet
from gaseq_core.errors import InputError
from gaseq_core.options import Option, parse_option, parse_whole
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import thread_count
from gaseq_tui import wording

_PAPER_LENGTH = 59
_AUTOMATIC = "automatic"


_LENGTH = Option("Length N", parse_whole, "", hint="chips in the code", spelling="N")
_THREADS = Option("Threads", parse_whole, "", placeholder="all cores", hint="it never changes a result")
_OPTIONS = {"n": _LENGTH} | {
    name: option for name, option in SEARCH_OPTIONS.items() if not option.hidden and name != "algorithm"
}
# These stand first, in this order. Every other option of a search is folded away below them.
_MAIN = ("n", "loss", "taps", "seconds", "alphabet")
_TUNING = HYPERPARAMETERS.keys()


class _LengthInput(Input):
    """It takes only digits. The form opens with the focus here, and keys such as q and ? must still act."""

    def check_consume_key(self, key: str, character: str | None) -> bool:
        return character is not None and character.isdigit()

    def on_key(self, event: events.Key) -> None:
        if event.is_printable and not self.check_consume_key(event.key, event.character):
            event.prevent_default()


def _row(name: str, option: Option, value: int | None = None) -> Widget:
    if option.parse is None:
        return Checkbox(option.label, True, compact=True, id=f"field-{name}")
    kind = _LengthInput if name == "n" else Input
    entry = kind("" if value is None else str(value), option.placeholder, compact=True, id=name)
    hint = Label(option.hint, classes="hint")
    return Horizontal(Label(option.label), entry, hint, classes="field", id=f"field-{name}")


class SearchForm(VerticalScroll, can_focus=False, inherit_bindings=False):
    # With priority, the focus moves before the next key is delivered, however fast it comes.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up,shift+tab", "move(-1)", show=False, priority=True),
        Binding("down,tab", "move(1)", show=False, priority=True),
        Binding("escape", "leave_field", "Leave the field", priority=True),
    ]

    @dataclass
    class Changed(Message):
        """What the fields now ask for, if they are valid."""

        problem: Problem | None

    @dataclass
    class Submitted(Message):
        config: SearchConfig
        from_best: bool
        threads: int | None

    def __init__(self, threads: int | None) -> None:
        super().__init__(classes="panel")
        self._first_threads = threads
        self._plan = ""
        self._submitted: SearchConfig | None = None

    def compose(self) -> ComposeResult:
        for name in _MAIN:
            yield _row(name, _OPTIONS[name], _PAPER_LENGTH if name == "n" else None)
        yield _row("threads", _THREADS, self._first_threads)
        yield Checkbox("Start from the best stored codes", compact=True, id="from-best")
        with Collapsible(title="Algorithm and other settings"), Grid(id="settings"):
            with Horizontal(classes="field"):
                yield Label("Algorithm")
                names = [(name, name) for name in (_AUTOMATIC, *ALGORITHMS)]
                yield Select(names, allow_blank=False, compact=True, id="algorithm")
            for name, option in _OPTIONS.items():
                if name not in _MAIN:
                    yield _row(name, option)
            yield Button("The paper's preset", compact=True, id="preset")
        yield Static(id="summary", markup=False)
        with Horizontal(id="buttons"):
            yield Button("Start", "primary", compact=True, id="start")

    def on_mount(self) -> None:
        self.border_title = "New search"
        self.check()

    def edit(self) -> None:
        length = self.query_one("#n", Input)
        self.screen.set_focus(length)
        length.select_all()

    def leave_field(self) -> None:
        """A field would swallow the keys that switch screens or quit."""
        start = self.query_one("#start")
        self.screen.set_focus(None if start.disabled else start)

    def action_leave_field(self) -> None:
        self.leave_field()

    def action_move(self, step: int) -> None:
        self.screen.focus_next() if step > 0 else self.screen.focus_previous()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        has_left = action == "leave_field" and isinstance(self.screen.focused, Button)
        return not (has_left or self.query_one(Select).expanded)

    def _text(self, name: str) -> str:
        return self.query_one(f"#{name}", Input).value.strip()

    def _fill(self, algorithm: str, values: dict[str, Any]) -> None:
        self.query_one(Select).value = algorithm
        for field in self.query(Input).exclude("#threads"):
            value = values.get(field.id or "")
            field.value = "" if value is None else str(value).removesuffix(".0")

    def prepare_for(self, problem: Problem) -> None:
        stated = problem.typed_options() | {"taps": problem.taps_rule, "alphabet": alphabet_name(problem.alphabet)}
        self._fill(_AUTOMATIC, stated | {"n": problem.n, "seconds": self._text("seconds")})

    def follow(self, config: SearchConfig) -> None:
        """Start from a search's question, unless the fields hold what was typed for it."""
        if self._submitted is None or self._submitted.problem != config.problem:
            self.prepare_for(config.problem)

    @on(Button.Pressed, "#preset")
    def _use_preset(self) -> None:
        self._fill("gaseq", {"n": _PAPER_LENGTH, "generations": PAPER_GENERATIONS} | GaseqSettings().values())
        self.query_one("#from-best", Checkbox).value = False
        self.check()
        self.leave_field()

    def _adapt_to(self, algorithm: str) -> None:
        """Show only this algorithm's settings, with its defaults."""
        defaults = ALGORITHMS[algorithm]().values()
        for name in _TUNING:
            self.query_one(f"#field-{name}").display = name in defaults
        for name, default in defaults.items():
            for field in self.query(f"#{name}").results(Input):
                field.placeholder = str(default)

    def _value(self, name: str, option: Option) -> Any:
        """None for an empty field."""
        if option.parse is None:
            return self.query_one(f"#field-{name}", Checkbox).value
        text = self._text(name)
        return parse_option(name, option, text) if text or name == "n" else None

    def _threads(self) -> int | None:
        threads = self._value("threads", _THREADS)
        return None if threads is None else thread_count(threads)

    def _read(self) -> SearchConfig:
        algorithm = str(self.query_one(Select).value)
        if algorithm == _AUTOMATIC:
            algorithm = default_algorithm(parse_alphabet(self._text("alphabet") or BINARY))
        self._adapt_to(algorithm)
        unused = _TUNING - set(setting_names(algorithm))
        values = {name: self._value(name, option) for name, option in _OPTIONS.items() if name not in unused}
        stated = {name: value for name, value in values.items() if value is not None}
        config = SearchConfig.of(algorithm=algorithm, **stated)
        config.check_runnable()
        self._threads()
        return config

    @on(Input.Changed)
    @on(Select.Changed)
    def _changed(self) -> None:
        self.check()

    def check(self) -> SearchConfig | None:
        summary, config = self.query_one("#summary", Static), None
        try:
            config = self._read()
            self._plan = f"Search {config.problem}, by {config.algorithm}, {wording.limits(config.stop_rule)}."
        except InputError as error:
            self._plan = str(error)
        summary.update(self._plan)
        summary.set_class(config is None, "-error")
        self.query_one("#start").disabled = config is None
        self.post_message(self.Changed(config.problem if config else None))
        return config

    def show_known(self, scr: float | None) -> None:
        known = f"The SCR to beat is {wording.score(scr)}." if scr else "No such code is stored yet."
        self.query_one("#summary", Static).update(f"{self._plan}\n{known}")

    @on(Button.Pressed, "#start")
    @on(Input.Submitted)
    def _submit(self) -> None:
        if config := self.check():
            self._submitted = config
            self.post_message(self.Submitted(config, self.query_one("#from-best", Checkbox).value, self._threads()))
