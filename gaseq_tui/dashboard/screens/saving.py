"""The prompts that save a filter's taps and its pulse."""

from functools import partial
from pathlib import Path

from gaseq_core.files import filter_files, waveform_files
from gaseq_core.files.atomic import format_from_suffix
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.playback import at_rate, playback_error, rate_that_holds
from gaseq_tui.dashboard.screens.dialogs import SavePrompt


def taps_prompt(design: Filter) -> SavePrompt:
    def write(path: Path) -> str:
        filter_files.export_filter(design, path)
        figures = design.figures
        on_a_sample = [] if design.robust else [f"on a sample PSL {figures.psl_db:.2f} dB, ISL {figures.isl_db:.2f} dB"]
        return "; ".join([f"{figures.taps:,} taps", *on_a_sample, *design.between_samples_words])

    question = f"Save the filter for {design.problem}\nto a file ending in {' '.join(filter_files.WRITERS)}"
    check = partial(filter_files.filter_format, bits=design.bits)
    return SavePrompt(question, f"filter-{len(design.pulse.code or ())}.csv", check, write)


def waveform_prompt(design: Filter, chip_rate: float | None) -> SavePrompt:
    """The form has no field for the generator's rate, so the pulse is written at the lowest that keeps the figures."""

    def write(path: Path) -> str:
        if (rate := rate_that_holds(design)) is None:
            raise playback_error(design, rate)
        pulse = at_rate(design.pulse, rate)
        waveform_files.export_waveform(pulse, path, chip_rate=chip_rate)
        return f"{len(pulse):,} samples of {pulse}"

    question = f"Save the pulse of {design.pulse}, at a rate that keeps its figures,\n"
    question += f"to a file ending in {' '.join(waveform_files.SUFFIXES)}"
    check = partial(format_from_suffix, known=waveform_files.SUFFIXES)
    return SavePrompt(question, f"pulse-{len(design.pulse.code or ())}.cf32", check, write)
