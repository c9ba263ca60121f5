"""From a path to a measured pulse, and an account of how it was read."""

import os
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from gaseq_core import units
from gaseq_core.arrays import Array
from gaseq_core.codes.code import Code
from gaseq_core.codes.pulses import Pulse, sampling_words
from gaseq_core.codes.responses import sampled_name
from gaseq_core.errors import InputError, excerpt
from gaseq_core.files.parsing.binary_files import Sheets, parse_raw, raw_pairs
from gaseq_core.files.parsing.cells import plain_lines
from gaseq_core.files.parsing.contents import unpack
from gaseq_core.files.parsing.source import PHASE_NOTATIONS, ReadOptions, Source, load, parsing
from gaseq_core.files.parsing.syntaxes import parse_syntax, syntax_named
from gaseq_core.files.parsing.tables import table_of
from gaseq_core.files.parsing.values import Value
from gaseq_core.files.paths import user_path
from gaseq_core.files.pulse_reading.recording import Picks, Recording, Span
from gaseq_core.files.pulse_reading.sigmf_files import SIGMF_NAME, input_files, recording_in_sigmf
from gaseq_core.files.pulse_reading.signal import choose_signal, samples_of
from gaseq_core.files.pulse_reading.tables import add_table, names_samples, recording_in_text
from gaseq_core.files.pulse_reading.timing import Rate, sample_rate, samples_a_chip, stated_samples_a_chip
from gaseq_core.options import check_option
from gaseq_core.problems.radar import OF_THE_RADAR

_SINGLE_PRECISION = 1e-6


class RecordedPulse(NamedTuple):
    pulse: Pulse
    summary: str
    warnings: list[str]


def _recording_in(data: bytes, source: Source) -> Recording:
    content, recording = unpack(data, source), Recording()
    if isinstance(content, Sheets):
        for name, rows in content.items():
            add_table(recording, table_of(rows, names_samples), source, name * (len(content) > 1))
        return recording
    if source.is_text and not syntax_named(source):
        return recording_in_text(plain_lines(content), source)
    return recording.add(Value("", "", parse_syntax(plain_lines(content), source) if source.is_text else content))


def _long_raw_recording(path: Path, picks: Picks, source: Source) -> Recording:
    """It may be far larger than memory, so only the pulse is loaded."""
    with parsing("raw"):
        pairs = raw_pairs(np.memmap(path, np.uint8, "r"), source)
    span = picks.within(Span(0, len(pairs), len(pairs))).checked()
    source.syntax, content = parse_raw(pairs[span.start : span.stop])
    return Recording(span=span).add(Value("", "", content))


def _true_pulse(read: Pulse, recording: Recording) -> Pulse | None:
    """That of the stated code and shape, if these are still its samples, as `export_waveform` wrote them.

    No filter came before that sampling, so the pulse between the samples is not their band-limited interpolant.
    """
    if (code := recording.code) is None:
        return None
    with suppress(ValueError):  # then they are a recording like any other
        is_radians = isinstance(code, str) and code.strip("+-")
        stated = Code.from_phases(np.array(str(code).split(), float)) if is_radians else Code.of(code)
        for periodic in (False, True):
            sent = Pulse.of(stated, read.samples_per_chip, recording.shape, periodic=periodic)
            is_alike = sent.samples.shape == read.samples.shape
            if is_alike and np.abs(sent.samples - read.samples).max() < _SINGLE_PRECISION:
                return sent
    return None


class _Samples(NamedTuple):
    """What a file holds. `origin` says which part of it the `values` are."""

    values: Array
    rate: Rate | None
    samples_per_chip: float | None
    recording: Recording
    origin: str


def _read_samples(path: str | os.PathLike[str], picks: Picks, source: Source) -> _Samples:
    file = user_path(path)
    is_sigmf = source.options.sample_type is None and SIGMF_NAME.search(source.name)
    is_long = source.sample_type is not None and os.path.isfile(file) and file.stat().st_size > 0  # noqa: PTH113
    data, source.name = (b"", source.name) if is_sigmf or is_long else load(path)
    with source.named_in_errors():
        if is_sigmf:
            recording = recording_in_sigmf(file, picks, source)
        elif (picks.recording, picks.capture) != (None, None):
            raise InputError("--pulse-recording and --pulse-capture are for SigMF")
        else:
            recording = _long_raw_recording(file, picks, source) if is_long else _recording_in(data, source)
        signal = choose_signal(recording.columns, picks, source)
        whole = Span(0, len(signal.first), len(signal.first))
        span = (whole if recording.span else picks.within(whole)).checked()
        values, settings, holder = samples_of(signal, span, picks, source), recording.settings, signal.first.holder
        timing = sample_rate(signal.axes, span, settings, holder, source), stated_samples_a_chip(settings, holder)
        return _Samples(values, *timing, recording, f"{recording.span or span}{signal}")


def read_response(path: str | os.PathLike[str]) -> tuple[str, list[Path]]:
    """The name of the impulse response in a file, at the file's own rate if it has one, and the files that it took."""
    source = Source(os.fspath(path), ReadOptions())
    if not os.path.lexists(user_path(path)):
        raise InputError(f"response must be a file, or such as lowpass:2MHz, and there is no file {source.name}")
    found = _read_samples(path, Picks(), source)
    for doubt in source.warnings:
        warnings.warn(doubt, stacklevel=2)
    with source.named_in_errors():
        rate = units.typed(found.rate.rounded, "Hz") if found.rate else str(found.samples_per_chip or "")
        return sampled_name(found.values, rate), input_files(user_path(path))


def read_recorded_pulse(
    path: str | os.PathLike[str],
    picks: Picks,
    options: ReadOptions,
    samples_per_chip: float | None = None,
    chip_rate: float | None = None,
    receivers_rate: float = 1,
) -> RecordedPulse:
    """A file that tells nothing of its rate is taken to have `receivers_rate` samples a chip."""
    samples, rate, stated, recording, origin = _read_samples(path, picks, source := Source(os.fspath(path), options))
    with source.named_in_errors():
        if samples_per_chip is None:
            samples_per_chip = stated or (samples_a_chip(rate, chip_rate) if rate and chip_rate else receivers_rate)
        pulse = Pulse(samples, samples_per_chip)
        if rate and chip_rate and not rate.agrees_with(Rate(chip_rate * samples_per_chip, "")):
            own = f"{rate.hertz / chip_rate:.4g}"
            source.warn("", f"took {samples_per_chip:g} samples a chip, though the chip rate and {rate} make {own}")
    sent = _true_pulse(pulse, recording)
    timing = ", ".join([f"{rate or 'no sample rate'}", *sampling_words(pulse)])
    summary = f"read {source.name} as {source.syntax}: {origin}; {timing}"
    summary += f"; these are the very samples of {sent}" * bool(sent)
    return RecordedPulse(sent or pulse, summary, source.warnings)


def read_pulse(
    path: str | os.PathLike[str],
    samples_per_chip: float | None = None,
    *,
    chip_rate: float | str | None = None,
    sample_range: tuple[int | None, int | None] | None = None,
    columns: str | Sequence[str] = (),
    recording: str | None = None,
    capture: int | None = None,
    phase_unit: Literal["radians", "degrees"] | None = None,
    encoding: str | None = None,
    sample_type: str | None = None,
) -> Pulse:
    """Read a measured pulse, to design a filter for what the transmitter really sends.

    Parameters
    ----------
    path
        A table as text or xlsx, a .npy, .npz, .mat, JSON, WAV or SigMF file, or raw samples such as .cf32 or .sc16.
    samples_per_chip
        The default is what the file states, or else its sample rate over `chip_rate`, or else 1.
    chip_rate
        In hertz, or such as ``"2MHz"``.
    sample_range
        The start and the stop of the pulse, counted from 0 as in a slice. The default is a SigMF recording's only
        annotation, or else everything.
    columns
        The column or variable that holds the samples, or those of I and Q. By default the headings decide.
    recording, capture
        Which one to read, where SigMF holds several: a recording's name, and a capture's number from 0.
    phase_unit
        That of a column of phases whose heading gives none.
    encoding
        That of a text file which is not UTF-8 or UTF-16.
    sample_type
        That of raw samples whose suffix does not tell it, such as ``"sc16"``.

    Returns
    -------
    A `Pulse` at its own rate, which need not be whole. It has no code, unless `export_waveform` wrote these very
    samples. Any doubt becomes a warning. A design takes it at the receiver's `sample_rate`, if that is given.

    Examples
    --------
    >>> export_waveform(Pulse.of("barker13", samples_per_chip=4), "pulse.sigmf-meta")
    >>> read_pulse("pulse.sigmf-meta")
    <Pulse: N=13, 4 samples a chip>
    >>> _ = Path("scope.csv").write_text("time (us),Q,I\\n0,0,0\\n0.5,0,1\\n1,0,1\\n1.5,1,0\\n2,1,0\\n")
    >>> pulse = read_pulse("scope.csv", chip_rate=1e6, sample_range=(1, 5))
    >>> pulse.samples, pulse.samples_per_chip
    (array([1.+0.j, 1.+0.j, 0.+1.j, 0.+1.j]), 2)
    """
    names = [columns] if isinstance(columns, str) else [*map(str, columns)]
    if phase_unit not in (None, *PHASE_NOTATIONS):
        raise InputError(f"the unit of phase must be radians or degrees, not {excerpt(phase_unit)}")
    options = ReadOptions(phase_unit, encoding=encoding, sample_type=sample_type)
    hertz = None if chip_rate is None else check_option("chip_rate", OF_THE_RADAR["chip_rate"], chip_rate)
    found = read_recorded_pulse(path, Picks(sample_range, names, recording, capture), options, samples_per_chip, hertz)
    for doubt in found.warnings:
        warnings.warn(doubt, stacklevel=2)
    return found.pulse
