"""The prompts that save a filter's taps and its pulse."""

from functools import partial
from pathlib import Path

from gaseq_core.codes.pulses import Pulse
from gaseq_core.files import filter_files, waveform_files
from gaseq_core.files.atomic import format_from_suffix
from gaseq_core.receiver.filters import Filter
from gaseq_tui.dashboard.screens.dialogs import SavePrompt


def taps_prompt(design: Filter) -> SavePrompt:
    def write(path: Path) -> str:
        filter_files.export_filter(design, path)
        return f"{design.figures.taps:,} taps"

    question = f"Save the filter for {design.problem}\nto a file ending in {' '.join(filter_files.WRITERS)}"
    check = partial(filter_files.filter_format, bits=design.bits)
    return SavePrompt(question, f"filter-{len(design.pulse.code or ())}.csv", check, write)


def waveform_prompt(pulse: Pulse, chip_rate: float | None) -> SavePrompt:
    def write(path: Path) -> str:
        waveform_files.export_waveform(pulse, path, chip_rate=chip_rate)
        return f"{len(pulse):,} samples"

    question = f"Save the pulse of {pulse}\nto a file ending in {' '.join(waveform_files.SUFFIXES)}"
    check = partial(format_from_suffix, known=waveform_files.SUFFIXES)
    return SavePrompt(question, f"pulse-{len(pulse.code or ())}.cf32", check, write)
