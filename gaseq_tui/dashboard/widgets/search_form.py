"""The form that starts a search. It validates with the same config as the command line, as one types."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, ClassVar, NamedTuple

from textual import events, on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Grid, Horizontal, VerticalScroll
from textual.message import Message
from textual.widgets import Button, Checkbox, Collapsible, Input, Label, Select, Static

from gaseq_core.algorithms.config import DEFAULT_KEEP, SearchConfig, default_algorithm, setting_names
from gaseq_core.algorithms.hyperparameters import ALGORITHMS, PAPER_GENERATIONS, GaseqSettings
from gaseq_core.codes.code import BINARY, alphabet_name, parse_alphabet
from gaseq_core.codes.objective import Objective
from gaseq_core.errors import InputError, excerpt
from gaseq_core.workers import thread_count
from gaseq_tui import wording

_PAPER_LENGTH = 59
_AUTOMATIC = "automatic"


class _Field(NamedTuple):
    label: str
    parse: Callable[[str], Any]
    default: str = ""
    hint: str = ""


def _whole(label: str, default: str = "", hint: str = "") -> _Field:
    return _Field(label, partial(wording.parse_whole, label), default, hint)


def _real(label: str) -> _Field:
    def parse(text: str) -> float:
        try:
            return float(text)
        except ValueError:
            raise InputError(f"{label} must be a number, not {excerpt(text)}") from None

    return _Field(label, parse)


_QUESTION = {
    "n": _whole("Length N", hint="chips in the code"),
    "loss": _Field("SNR budget, dB", wording.parse_loss, "no limit", "the most that the filter may lose: try 1"),
    "taps": _Field("Filter taps", str, "N", "a number, or a multiple such as 3N"),
    "seconds": _Field("Time", wording.parse_duration, "automatic", "such as 90s, 5m or 8h"),
    "alphabet": _Field("Alphabet", str, "binary", "bpsk, qpsk, continuous, or Q phases"),
}
_THREADS = _whole("Threads", "all cores", "it never changes a result")
_GENERAL = {
    "seed": _whole("Seed", "random"),
    "generations": _whole("Generations"),
    "max_states": _whole("Max states"),
    "target": _real("Target SCR"),
    "keep": _whole("Keep", str(DEFAULT_KEEP)),
}
_TUNING = {
    "population": _whole("Population"),
    "islands": _whole("Islands"),
    "elites": _whole("Elites"),
    "tournament": _whole("Tournament"),
    "p_mutation": _real("p mutation"),
    "p_convergence": _real("p convergence"),
}


class _LengthInput(Input):
    """It takes only digits. The form opens with the focus here, and keys such as q and ? must still act."""

    def check_consume_key(self, key: str, character: str | None) -> bool:
        return character is not None and character.isdigit()

    def on_key(self, event: events.Key) -> None:
        if event.is_printable and not self.check_consume_key(event.key, event.character):
            event.prevent_default()


def _row(name: str, field: _Field, value: int | None = None) -> Horizontal:
    kind = _LengthInput if name == "n" else Input
    entry = kind("" if value is None else str(value), field.default, compact=True, id=name)
    return Horizontal(Label(field.label), entry, Label(field.hint, classes="hint"), classes="field", id=f"field-{name}")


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

        objective: Objective | None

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
        for name, field in _QUESTION.items():
            yield _row(name, field, _PAPER_LENGTH if name == "n" else None)
        yield _row("threads", _THREADS, self._first_threads)
        yield Checkbox("Start from the best stored codes", compact=True, id="from-best")
        with Collapsible(title="Algorithm and other settings"), Grid(id="settings"):
            with Horizontal(classes="field"):
                yield Label("Algorithm")
                names = [(name, name) for name in (_AUTOMATIC, *ALGORITHMS)]
                yield Select(names, allow_blank=False, compact=True, id="algorithm")
            for name, field in (_GENERAL | _TUNING).items():
                yield _row(name, field)
            yield Checkbox("Refine by L-BFGS", True, compact=True, id="field-refine")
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

    def prepare_for(self, objective: Objective) -> None:
        question = {"n": objective.n, "loss": objective.loss, "taps": wording.taps_rule(objective)}
        self._fill(
            _AUTOMATIC, question | {"alphabet": alphabet_name(objective.alphabet), "seconds": self._text("seconds")}
        )

    def follow(self, config: SearchConfig) -> None:
        """Start from a search's question, unless the fields hold what was typed for it."""
        if self._submitted is None or self._submitted.objective != config.objective:
            self.prepare_for(config.objective)

    @on(Button.Pressed, "#preset")
    def _use_preset(self) -> None:
        self._fill("gaseq", {"n": _PAPER_LENGTH, "generations": PAPER_GENERATIONS} | asdict(GaseqSettings()))
        self.query_one("#from-best", Checkbox).value = False
        self.check()
        self.leave_field()

    def _adapt_to(self, algorithm: str) -> None:
        defaults = asdict(ALGORITHMS[algorithm]())
        for name in (*_TUNING, "refine"):
            self.query_one(f"#field-{name}").display = name in defaults
        for name in _TUNING.keys() & defaults.keys():
            self.query_one(f"#{name}", Input).placeholder = str(defaults[name])

    def _threads(self) -> int | None:
        text = self._text("threads")
        return thread_count(_THREADS.parse(text)) if text else None

    def _read(self) -> SearchConfig:
        algorithm = str(self.query_one(Select).value)
        if algorithm == _AUTOMATIC:
            algorithm = default_algorithm(parse_alphabet(self._text("alphabet") or BINARY))
        self._adapt_to(algorithm)
        wanted = setting_names(algorithm)
        fields = _QUESTION | _GENERAL | {name: field for name, field in _TUNING.items() if name in wanted}
        values = {
            name: field.parse(text) for name, field in fields.items() if (text := self._text(name)) or name == "n"
        }
        if "refine" in wanted:
            values["refine"] = self.query_one("#field-refine", Checkbox).value
        config = SearchConfig.of(algorithm=algorithm, **values)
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
            self._plan = f"Search {config.objective}, by {config.algorithm}, {wording.limits(config.stop_rule)}."
        except InputError as error:
            self._plan = str(error)
        summary.update(self._plan)
        summary.set_class(config is None, "-error")
        self.query_one("#start").disabled = config is None
        self.post_message(self.Changed(config.objective if config else None))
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
