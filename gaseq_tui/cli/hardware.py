"""Commands that give what the hardware needs: design, filter and waveform."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gaseq_core.codes.pulses import PulseLike
from gaseq_core.errors import InputError, shorten
from gaseq_core.files.atomic import Input, format_from_suffix
from gaseq_core.files.filter_notes import costs_of, has_costs, reached
from gaseq_core.files.filter_records import filter_json, filter_rows
from gaseq_core.options import Stated
from gaseq_core.problems.problem import Problem, check_for_codes, pulse_under, radar_of
from gaseq_core.progress import stage
from gaseq_core.receiver.designer import design_each
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.playback import pulse_to_send
from gaseq_core.receiver.saved import SavedFilter
from gaseq_core.receiver.shortest_filter import OnProgress, fewest_taps
from gaseq_core.receiver.specification import LIMITS, Specification, SpecificationNotMet
from gaseq_db.boards.board import parse_lengths
from gaseq_db.boards.selection import design_over
from gaseq_db.store import Store
from gaseq_tui import wording
from gaseq_tui.cli.options import Format, OutputFormat, Takes, files_in
from gaseq_tui.cli.output import OutputFile, emit, print_details, tell, warn, write
from gaseq_tui.cli.subjects import (
    FilterOptions,
    MeasuredPulse,
    Subject,
    SubjectOptions,
    revised_filter,
    takes,
    tell_of_limits,
)
from gaseq_tui.cli.views import warn_of_band


@dataclass(frozen=True)
class FilterOutput:
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write .txt, .csv, .json, .mat, .npy, .cf32, .h for C, or .coe for an FPGA.",
        ),
    ] = None
    name: Annotated[
        str | None,
        Option("--name", metavar="PREFIX", help="Start the identifiers of a .h file with this, in place of gaseq."),
    ] = None
    split: Annotated[
        bool, Option("--split", help="Write complex taps as two real files, FILE_real.coe and FILE_imag.coe.")
    ] = False

    def targets(self, bits: int | None, *inputs: Input) -> list[OutputFile]:
        from gaseq_core.files.filter_files import filter_format, split_files

        if self.output is None:
            if self.name is not None:
                raise InputError("--name is the prefix of a C header's identifiers, so it needs -o FILE.h")
            if self.split:
                raise InputError("--split parts the taps for a FIR core, so it needs -o FILE.coe")
            return []
        filter_format(self.output, bits, self.name, self.split)
        return [OutputFile(path, *inputs) for path in (split_files(self.output) if self.split else [self.output])]


def _reached(made: Filter) -> str:
    figures = made.figures
    echo = "for the worst echo" if made.robust else "on a sample"
    words = f"{reached(figures, wording.score(figures.scr))} {'at rest' if figures.sidelobe_free else echo}"
    return "; ".join([words, *made.between_samples_words])


def _code_on_screen(made: Filter) -> str | None:
    """Output that is piped or redirected keeps the exact radians, so that it can be read back."""
    code = made.figures.code
    if code is None or code.is_binary or not sys.stdout.isatty():
        return None
    ((unit, chips),) = wording.forms(code)
    return f"phases in {unit.lower()}: {chips}"


def _deliver(made: Filter, out: FilterOutput, targets: list[OutputFile], form: Format | None) -> None:
    from gaseq_core.files import filter_files

    if made.radar.chip_rate:
        tell(f"the radar has {made.radar}")
    if advice := made.doppler_advice:
        tell(f"note: {advice}")
    if out.output is not None:
        filter_files.export_filter(made, out.output, name=out.name, split=out.split)
        for target in targets:
            target.announce(_reached(made) * (target is targets[-1]))
        if has_costs(made):
            tell(costs_of(made))
        is_coe = out.output.suffix.lower() == ".coe"
        if is_coe and made.bits is None:
            warn("the FIR core will round these taps itself; with --bits, the figures are those of the rounded taps")
        if is_coe and made.coefficients.dtype.kind == "c" and not out.split:
            tell("note: the taps are complex, so set FIR Compiler to complex data, or pass --split for two real files")
    elif form not in (None, Format.TABLE, Format.JSON):  # its rows have no room for the figures
        tell(_reached(made))
    if not targets or form is not None:
        document = filter_json if form is Format.JSON else filter_rows
        emit(form, lambda: document(made), lambda: write(filter_files.filter_text(made, _code_on_screen(made))))


def _design_and_round(stated: Stated, code: PulseLike) -> Filter:
    problem = Problem.for_pulse(pulse := pulse_under(stated, code), stated)
    made, *unrounded = design_each(problem, pulse, dict.fromkeys([problem.bits, None]))
    tell_of_limits(stated, made := made.for_radar(stated))
    if unrounded and not made.figures.sidelobe_free:
        exact, kind = unrounded[0].figures, "filter" if problem.periodic else "train"
        scores = f"{wording.scored(made.figures.scr)} of {wording.score(exact.scr)}"
        left = f"{scores}, and PSL {made.figures.psl_db:.2f} of {exact.psl_db:.2f} dB"
        tell(
            f"{problem.bits} bits leave {f'the {kind} with {made.figures.sidelobes}' if exact.sidelobe_free else left}"
        )
    return made


def filter_(
    options: SubjectOptions,
    stated: FilterOptions,
    measured: MeasuredPulse,
    out: FilterOutput,
    subject: Subject = None,
    form: OutputFormat = None,
) -> None:
    """Give the filter for a code or a measured pulse, as the impulse response that scipy.signal.lfilter takes."""
    targets = out.targets(stated.get("bits"), subject, *measured.files, *files_in(stated))
    if isinstance(found := options.resolve(subject, measured, stated), SavedFilter):
        made = revised_filter(found, stated, for_new_echoes=True)
    else:
        made = _design_and_round(stated, found)
    _deliver(made, out, targets, form)


@contextmanager
def _progress() -> Iterator[OnProgress]:
    with stage("Gathering the candidates") as current:

        def show(taps: int, share: float) -> None:
            current.title, current.share = f"Trying up to {taps} taps", share

        yield show


def _show_nearest(nearest: Filter, form: Format | None) -> None:
    figures, code = nearest.figures, nearest.figures.code
    lines = [
        ("Nearest miss", nearest.problem),
        ("PSL", f"{figures.psl_db:.2f} dB"),
        ("ISL", f"{figures.isl_db:.2f} dB"),
        *[line for line in wording.figure_lines(figures) if line[0] == "Cross-talk"],
        ("SNR loss", f"{figures.snr_loss_db:.3f} dB"),
        *(wording.forms(code)[:1] if code else []),
    ]
    document = filter_json(nearest) if form is Format.JSON else nearest.to_json()
    emit(form, lambda: document, lambda: print_details(lines))


def design(
    options: SubjectOptions,
    limits: Annotated[Stated, Takes(LIMITS)],
    stated: Annotated[Stated, takes(without=("taps", "goal"))],
    measured: MeasuredPulse,
    out: FilterOutput,
    subject: Annotated[
        str | None, Argument(metavar="LENGTHS|CODE", help="Lengths such as 64 or 60-70; or a code, a name or a file.")
    ] = None,
    form: OutputFormat = None,
) -> None:
    """Find the stored code and filter that meet a specification with the fewest taps."""
    subject = measured.or_the_width(subject, stated)
    targets = out.targets(stated.get("bits"), subject, *measured.files, *files_in(stated))
    try:
        if subject and not measured and ((n := options.length_in(subject)) or options.is_lengths(subject)):
            specification = Specification(options.with_alphabet(stated), **limits)
            lengths = parse_lengths(str(n or subject))
            check_for_codes(stated)
            if "response" in stated:
                warn_of_band(Problem.of(lengths[-1], **stated))
            with Store(options.db) as store, _progress() as show:
                made = design_over(store, lengths, specification, show)
        else:
            stated = {"robust": True, **stated}  # whatever a saved filter says
            found = options.resolve(subject, measured, stated)
            if isinstance(found, SavedFilter):
                revision = found.revised(stated)
                stated, limits = revision.options, {**revision.original.specification, **limits}
                tell(f"designing new taps for {found.name}, with its own settings for all that is not given")
                found = revision.pulse
            specification = Specification(stated, **limits)
            with _progress() as show:
                made = fewest_taps(specification, [found], on_progress=show)
    except SpecificationNotMet as failure:
        tell_of_limits(specification.options, failure.nearest)
        _show_nearest(failure.nearest, form)
        raise
    tell_of_limits(specification.options, made)
    tell(f"the specification is met by {made.problem}")
    _deliver(made, out, targets, form)


def waveform(
    output: Annotated[
        Path,
        Option(
            "--output", "-o", metavar="FILE", help="A .cf32, .sc16, .sigmf-meta, .sigmf, .wav, .csv, .npy or .mat file."
        ),
    ],
    options: SubjectOptions,
    stated: FilterOptions,
    measured: MeasuredPulse,
    subject: Subject = None,
) -> None:
    """Write a code's sampled pulse. For a length, the same options choose the same code as `filter` does."""
    from gaseq_core.files import waveform_files

    suffix, subject = format_from_suffix(output, waveform_files.SUFFIXES), measured.or_the_width(subject, stated)
    targets = [
        OutputFile(path, subject, *measured.files, *files_in(stated)) for path in waveform_files.files_of(output)
    ]
    if isinstance(found := options.resolve(subject, measured, stated), SavedFilter):
        revision = found.revised(stated)
        pulse, radar = revision.pulse_to_send(), revision.radar
    else:
        pulse = pulse_to_send(pulse_under(stated, found), stated)
        radar = radar_of(pulse, stated)
    waveform_files.write_waveform(pulse, radar, output)
    for target in targets:
        target.announce(
            f"{f'{pulse.train} × ' * (pulse.train > 1)}{len(pulse)} samples of {pulse}" if pulse.code else str(pulse)
        )
    if subject and pulse.code and options.length_in(subject):
        code = str(pulse.code) if pulse.code.is_binary else shorten(wording.chips(pulse.code), 60)
        tell(f"the code is {code}; `filter` chooses it under the same --taps, --loss, --goal and pulse options")
    if suffix in waveform_files.SIGMF_SUFFIXES and not radar.chip_rate:
        warn("without --chip-rate, the recording states no sample rate")
