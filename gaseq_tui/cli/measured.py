"""The options that name a measured pulse and its part of a recording."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from gaseq_core.codes.pulses import Pulse
from gaseq_core.errors import InputError, excerpt
from gaseq_core.options import Stated, spelling
from gaseq_core.problems.problem import pulse_under
from gaseq_tui.cli.options import ReaderOptions
from gaseq_tui.cli.output import tell, warn


def _option(name: str, metavar: str, words: str) -> Any:
    return Option(name, metavar=metavar, help=words, rich_help_panel="A measured pulse")


def _parse_range(text: str) -> tuple[int | None, int | None]:
    if not (match := re.fullmatch(r"([0-9]{0,18}):([0-9]{0,18})", text.replace("_", ""))):
        raise InputError(f"pulse-range must be START:STOP, such as 1000:1400, not {excerpt(text)}")
    return int(match[1]) if match[1] else None, int(match[2]) if match[2] else None


@dataclass(frozen=True)
class MeasuredPulse:
    """It is true if `--pulse` was given."""

    path: Annotated[
        Path | None,
        _option("--pulse", "FILE", "In place of the code: a table, .npy, .mat, WAV, SigMF, or raw .cf32 or .sc16."),
    ] = None
    pulse_range: Annotated[
        str | None,
        _option("--pulse-range", "START:STOP", "Its samples in a longer recording, counted from 0."),
    ] = None
    pulse_columns: Annotated[
        str | None, _option("--pulse-columns", "NAME|I,Q", "Its columns or variables. Default: go by the headings.")
    ] = None
    pulse_recording: Annotated[
        str | None, _option("--pulse-recording", "NAME", "Its recording, in a SigMF archive of several.")
    ] = None
    pulse_capture: Annotated[
        int | None, _option("--pulse-capture", "K", "Its capture, from 0, in a SigMF recording of several.")
    ] = None

    def __post_init__(self) -> None:
        given = [name for name, value in vars(self).items() if value is not None]
        if given and self.path is None:
            raise InputError(f"--{spelling(given[0])} needs --pulse FILE")

    def __bool__(self) -> bool:
        return self.path is not None

    def __str__(self) -> str:
        return str(self.path)

    @property
    def files(self) -> list[Path]:
        if self.path is None:
            return []
        from gaseq_core.files.pulse_reading import input_files

        return input_files(self.path)

    def read(self, stated: Stated, reader: ReaderOptions) -> Pulse:
        """One line says how it was read."""
        from gaseq_core.files.pulse_reading import Picks, read_recorded_pulse
        from gaseq_core.files.reading.entries import PHASE_NOTATIONS

        picks = Picks(
            sample_range=None if self.pulse_range is None else _parse_range(self.pulse_range),
            columns=self.pulse_columns.split(",") if self.pulse_columns else (),
            recording=self.pulse_recording,
            capture=self.pulse_capture,
            phase_unit=reader.notation if reader.notation in PHASE_NOTATIONS else None,
            encoding=reader.encoding,
        )
        found = read_recorded_pulse(str(self), picks, stated.get("samples_per_chip"), stated.get("chip_rate"))
        warn(*found.warnings)
        tell(found.summary, "dim")
        return pulse_under({**stated, "shape": None}, found.pulse)
