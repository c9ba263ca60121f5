"""The form that starts a search. It validates with the same config as the command line, as one types."""

from dataclasses import asdict, dataclass
from typing import Any

from textual import on
from textual.app import ComposeResult
from textual.containers import Grid, Horizontal, VerticalScroll
from textual.message import Message
from textual.widgets import Button, Checkbox, Input, Label, Select, Static

from gaseq_core.algorithms.config import SearchConfig, default_algorithm, setting_names
from gaseq_core.algorithms.hyperparameters import ALGORITHMS, PAPER_GENERATIONS, GaseqSettings
from gaseq_core.codes.code import alphabet_name
from gaseq_core.codes.objective import Objective
from gaseq_core.errors import InputError, excerpt
from gaseq_tui import wording

_PAPER_LENGTH = 59
# Each field's label, type and the hint that stands for its default.
_GENERAL: dict[str, tuple[str, type, str]] = {
    "n": ("Length N", int, ""),
    "seed": ("Seed", int, "random"),
    "taps": ("Filter taps", str, "N"),
    "alphabet": ("Alphabet", str, "binary"),
    "loss": ("Loss, dB", float, "no limit"),
    "seconds": ("Time", str, ""),
    "generations": ("Generations", int, ""),
    "max_states": ("Max states", int, ""),
    "target": ("Target SCR", float, ""),
    "keep": ("Keep", int, "100"),
}
_TUNING: dict[str, tuple[str, type, str]] = {
    "population": ("Population", int, ""),
    "islands": ("Islands", int, ""),
    "elites": ("Elites", int, ""),
    "tournament": ("Tournament", int, ""),
    "p_mutation": ("p mutation", float, ""),
    "p_convergence": ("p convergence", float, ""),
}


class SearchForm(VerticalScroll, can_focus=False):
    @dataclass
    class Submitted(Message):
        config: SearchConfig
        from_best: bool

    def compose(self) -> ComposeResult:
        with Grid(id="fields"):
            with Horizontal(classes="field"):
                yield Label("Algorithm")
                yield Select([(name, name) for name in ALGORITHMS], allow_blank=False, compact=True, id="algorithm")
            for name, (label, _, hint) in (_GENERAL | _TUNING).items():
                with Horizontal(classes="field", id=f"field-{name}"):
                    yield Label(label)
                    yield Input(str(_PAPER_LENGTH) if name == "n" else "", hint, compact=True, id=name)
            yield Checkbox("Refine by L-BFGS", True, compact=True, id="field-refine")
            yield Checkbox("Start from the best stored codes", compact=True, id="from-best")
        yield Static(id="verdict", markup=False)
        with Horizontal(id="buttons"):
            yield Button("Start", "primary", compact=True, id="start")
            yield Button("The paper's preset", compact=True, id="preset")

    def on_mount(self) -> None:
        self.border_title = "New search"
        self._adapt()

    @property
    def _algorithm(self) -> str:
        return str(self.query_one(Select).value)

    def _fill(self, algorithm: str, values: dict[str, Any]) -> None:
        self.query_one(Select).value = algorithm
        for field in self.query(Input):
            value = values.get(field.id or "")
            field.value = "" if value is None else str(value)

    def prepare_for(self, objective: Objective) -> None:
        taps = objective.taps if objective.taps != objective.n else None
        self._fill(
            default_algorithm(objective.alphabet),
            asdict(objective) | {"taps": taps, "alphabet": alphabet_name(objective.alphabet)},
        )

    @on(Button.Pressed, "#preset")
    def _use_preset(self) -> None:
        self._fill("gaseq", {"n": _PAPER_LENGTH, "generations": PAPER_GENERATIONS} | asdict(GaseqSettings()))
        self.query_one("#from-best", Checkbox).value = False
        self.query_one("#start").focus()

    @on(Select.Changed)
    def _adapt(self) -> None:
        defaults = asdict(ALGORITHMS[self._algorithm]())
        for name in (*_TUNING, "refine"):
            self.query_one(f"#field-{name}").display = name in defaults
        for name in _TUNING.keys() & defaults.keys():
            self.query_one(f"#{name}", Input).placeholder = str(defaults[name])
        self._check()

    def _read(self) -> SearchConfig:
        wanted, values = setting_names(self._algorithm), {}
        for name, (label, kind, _) in (_GENERAL | _TUNING).items():
            text = self.query_one(f"#{name}", Input).value.strip()
            if (text or name == "n") and (name in _GENERAL or name in wanted):
                try:
                    values[name] = kind(text)
                except ValueError:
                    raise InputError(
                        f"{label} must be a {'whole ' * (kind is int)}number, not {excerpt(text)}"
                    ) from None
        if "seconds" in values:
            values["seconds"] = wording.parse_duration(values["seconds"])
        if "refine" in wanted:
            values["refine"] = self.query_one("#field-refine", Checkbox).value
        config = SearchConfig.of(algorithm=self._algorithm, **values)
        config.check_memory()
        return config

    @on(Input.Changed)
    def _check(self) -> SearchConfig | None:
        verdict, config = self.query_one("#verdict", Static), None
        try:
            config = self._read()
            limits = [f"{name.replace('_', ' ')} = {limit:g}" for name, limit in asdict(config.budget).items() if limit]
            verdict.update(f"{config.objective}, until {' or '.join(limits) or 'every code is scored'}")
        except InputError as error:
            verdict.update(str(error))
        verdict.set_class(config is None, "-error")
        self.query_one("#start").disabled = config is None
        return config

    @on(Button.Pressed, "#start")
    @on(Input.Submitted)
    def _submit(self) -> None:
        if config := self._check():
            self.post_message(self.Submitted(config, self.query_one("#from-best", Checkbox).value))
