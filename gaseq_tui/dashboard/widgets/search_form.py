"""The form that starts a search. It validates with the same config as the command line, as one types."""

from dataclasses import dataclass
from typing import Any

from textual import events, on
from textual.app import ComposeResult
from textual.containers import Grid, Horizontal
from textual.message import Message
from textual.widgets import Button, Checkbox, Collapsible, Input, Label, Select, Static

from gaseq_core.algorithms.config import HYPERPARAMETERS, SEARCH_OPTIONS, SearchConfig, default_algorithm, setting_names
from gaseq_core.algorithms.hyperparameters import ALGORITHMS, PAPER_GENERATIONS, GaseqSettings
from gaseq_core.codes.code import BINARY, alphabet_name, parse_alphabet
from gaseq_core.errors import InputError
from gaseq_core.options import Option, parse_whole
from gaseq_core.problems.problem import RECEIVER_OPTIONS, Problem
from gaseq_core.workers import thread_count
from gaseq_tui import wording
from gaseq_tui.dashboard.widgets.option_fields import Form, Tick, field_row, folded_receiver

_PAPER_LENGTH = 59
_AUTOMATIC = "automatic"
_LENGTH = Option("Length N", parse_whole, "", placeholder="from the width", hint="chips in the code", spelling="N")
_THREADS = Option("Threads", parse_whole, "", placeholder="all cores", hint="it never changes a result")
_OPTIONS = {"n": _LENGTH} | {name: option for name, option in SEARCH_OPTIONS.items() if name != "algorithm"}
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


class SearchForm(Form):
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
        self._problem: Problem | None = None
        self._submitted: SearchConfig | None = None
        self._receiver: dict[str, Any] = {}

    def compose(self) -> ComposeResult:
        yield field_row("n", _LENGTH, _PAPER_LENGTH, _LengthInput)
        for name in _MAIN[1:]:
            yield field_row(name, _OPTIONS[name])
        yield field_row("threads", _THREADS, self._first_threads)
        yield Tick("Start from the best stored codes", compact=True, id="from-best")
        with Collapsible(title="Algorithm and other settings"), Grid(id="settings", classes="fields"):
            with Horizontal(classes="field"):
                yield Label("Algorithm")
                names = [(name, name) for name in (_AUTOMATIC, *ALGORITHMS)]
                yield Select(names, allow_blank=False, compact=True, id="algorithm")
            for name, option in _OPTIONS.items():
                if name not in _MAIN and name not in RECEIVER_OPTIONS:
                    yield field_row(name, option)
            yield Button("The paper's preset", compact=True, id="preset")
        yield folded_receiver()
        yield Static(id="summary", markup=False)
        with Horizontal(id="buttons"):
            yield Button("Start", "primary", compact=True, id="start")

    def on_mount(self) -> None:
        self.border_title = "New search"
        self.check()

    @on(Collapsible.Expanded)
    @on(Collapsible.Collapsed)
    def _keep_the_summary_in_view(self) -> None:
        self.set_class(not all(section.collapsed for section in self.query(Collapsible)), "-unfolded")

    def _fill(self, algorithm: str, values: dict[str, Any]) -> None:
        self.query_one("#algorithm", Select).value = algorithm
        self.fill(_OPTIONS, values)
        self.query_one("#receiver", Collapsible).collapsed = "robust" not in values

    def prepare_for(self, problem: Problem) -> None:
        stated = problem.typed_options() | {"taps": problem.taps_rule, "alphabet": alphabet_name(problem.alphabet)}
        self._fill(_AUTOMATIC, stated | {"n": problem.n, "seconds": self.text("seconds")})

    def receiver_of(self, problem: Problem) -> dict[str, Any] | None:
        """As it was typed, if this form started the search of that problem."""
        return self._receiver if self._submitted and self._submitted.problem == problem else None

    def follow(self, config: SearchConfig) -> None:
        """Start from a search's question, unless the fields hold what was typed for it."""
        if self._submitted is None or self._submitted.problem != config.problem:
            self.prepare_for(config.problem)

    @on(Button.Pressed, "#preset")
    def _use_preset(self) -> None:
        self._fill("gaseq", {"n": _PAPER_LENGTH, "generations": PAPER_GENERATIONS} | GaseqSettings().values())
        self.query_one("#from-best", Checkbox).value = False
        self.check()
        self.action_leave_field()

    def _adapt_to(self, algorithm: str) -> None:
        """Show only this algorithm's settings, with its defaults."""
        defaults = ALGORITHMS[algorithm]().values()
        for name in _TUNING:
            self.query_one(f"#field-{name}").display = name in defaults
        for name, default in defaults.items():
            for field in self.query(f"#{name}").results(Input):
                field.placeholder = str(default)

    def _threads(self) -> int | None:
        threads = self.stated({"threads": _THREADS}).get("threads")
        return None if threads is None else thread_count(threads)

    def _read(self) -> SearchConfig:
        algorithm = str(self.query_one("#algorithm", Select).value)
        if algorithm == _AUTOMATIC:
            algorithm = default_algorithm(parse_alphabet(self.text("alphabet") or BINARY))
        self._adapt_to(algorithm)
        unused = _TUNING - set(setting_names(algorithm))
        stated = self.stated({name: option for name, option in _OPTIONS.items() if name not in unused})
        config = SearchConfig.of(algorithm=algorithm, **stated)
        config.check_runnable()
        self._threads()
        return config

    @on(Input.Changed)
    @on(Select.Changed)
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
        self._problem = config.problem if config else None
        self.post_message(self.Changed(self._problem))
        return config

    def show_known(self, problem: Problem, scr: float | None) -> None:
        if problem != self._problem:  # the fields changed while it was looked up
            return
        ranked_by = "false output" if problem.transmitters > 1 else "SCR"
        known = (
            f"The {ranked_by} to beat is {wording.score(scr, of=problem)}." if scr else "No such code is stored yet."
        )
        self.query_one("#summary", Static).update(f"{self._plan}\n{known}")

    @on(Button.Pressed, "#start")
    @on(Input.Submitted)
    def _submit(self) -> None:
        if config := self.check():
            self._submitted, self._receiver = config, self.stated(RECEIVER_OPTIONS)
            self.post_message(self.Submitted(config, self.query_one("#from-best", Checkbox).value, self._threads()))
