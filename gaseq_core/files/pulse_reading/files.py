"""From a path to a measured pulse, and an account of how it was read."""

import os
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from gaseq_core.codes.code import Code
from gaseq_core.codes.pulses import Pulse, sampling_words
from gaseq_core.errors import InputError, check_positive
from gaseq_core.files.paths import user_path
from gaseq_core.files.pulse_reading.delimiters import rows_in
from gaseq_core.files.pulse_reading.recording import Picks, Recording, Span
from gaseq_core.files.pulse_reading.sigmf_files import dataset_of, recording_in_sigmf
from gaseq_core.files.pulse_reading.signal import choose_signal, samples_of
from gaseq_core.files.pulse_reading.tables import recording_in_table
from gaseq_core.files.pulse_reading.timing import Rate, sample_rate, samples_a_chip
from gaseq_core.files.pulse_reading.variables import recording_in_variables
from gaseq_core.files.reading.binary_files import RAW_TYPES, Sheets, parse_raw
from gaseq_core.files.reading.cells import plain_lines
from gaseq_core.files.reading.contents import load, new_reading, unpack
from gaseq_core.files.reading.entries import Reading, ReadOptions
from gaseq_core.files.reading.guards import parsing
from gaseq_core.files.reading.syntaxes import parse_any_text, syntax_named
from gaseq_core.files.waveform_files import SIGMF_SUFFIXES, files_of

_SINGLE_PRECISION = 1e-6


class RecordedPulse(NamedTuple):
    pulse: Pulse
    summary: str
    warnings: list[str]


def input_files(path: Path) -> list[Path]:
    """The files that a recording is made of, which no output may replace."""
    files = files_of(path)
    if len(files) > 1:
        with suppress(InputError), parsing("SigMF"):  # reading it will say what is wrong
            files.append(dataset_of(user_path(path)))
    return files


def _recording_in(data: bytes, reading: Reading) -> Recording:
    content = unpack(data, reading)
    if isinstance(content, Sheets):
        sheets = [recording_in_table(rows, reading, name * (len(content) > 1)) for name, rows in content.items()]
        columns = [column for sheet in sheets for column in sheet.columns]
        return Recording(columns, [setting for sheet in sheets for setting in sheet.settings])
    if not reading.is_text:
        return recording_in_variables(content)
    if syntax_named(reading.name):
        return recording_in_variables(parse_any_text(plain_lines(content), reading))
    return recording_in_table(rows_in(plain_lines(content), reading), reading)


def _long_recording(path: Path, picks: Picks, reading: Reading) -> Recording:
    """These may be far larger than memory, so they are never loaded whole."""
    suffix = path.suffix.lower()
    if suffix in SIGMF_SUFFIXES:
        return recording_in_sigmf(path, picks, reading)
    with parsing("raw"):
        reading.syntax, content = parse_raw(np.memmap(path, np.uint8, "r"), suffix)
    return recording_in_variables(content)


def _true_pulse(read: Pulse, recording: Recording) -> Pulse | None:
    """That of the stated code and shape, if these are still its samples, as `export_waveform` wrote them.

    No filter came before that sampling, so the pulse between the samples is not their band-limited interpolant.
    """
    if (code := recording.code) is None:
        return None
    with suppress(ValueError):  # then they are a recording like any other
        is_radians = isinstance(code, str) and code.strip("+-")
        stated = Code.from_phases(np.array(str(code).split(), float)) if is_radians else Code.of(code)
        sent = Pulse.of(stated, read.samples_per_chip, recording.shape)
        if len(sent) == len(read) and np.abs(sent.samples - read.samples).max() < _SINGLE_PRECISION:
            return sent
    return None


def read_recorded_pulse(
    path: str | os.PathLike[str], picks: Picks, samples_per_chip: float | None = None, chip_rate: float | None = None
) -> RecordedPulse:
    if chip_rate is not None:
        check_positive("chip-rate", chip_rate)
    file, suffix = user_path(path), Path(path).suffix.lower()
    is_long = suffix in SIGMF_SUFFIXES or (suffix in RAW_TYPES and os.path.isfile(file) and file.stat().st_size > 0)  # noqa: PTH113
    data, name = (b"", os.fspath(path)) if is_long else load(path)
    with new_reading(name, ReadOptions(encoding=picks.encoding)) as reading:
        if suffix not in SIGMF_SUFFIXES and (picks.recording, picks.capture) != (None, None):
            raise InputError("--pulse-recording and --pulse-capture are for SigMF")
        recording = _long_recording(file, picks, reading) if is_long else _recording_in(data, reading)
        signal = choose_signal(recording.columns, picks, reading)
        whole = Span(0, len(signal.first), len(signal.first))
        span = whole if recording.span else picks.within(whole)
        span.check_size()
        samples = samples_of(signal, span, picks, reading)
        rate = sample_rate(signal.axes, span, recording.settings, signal.first.holder, reading)
        if samples_per_chip is None:
            samples_per_chip = samples_a_chip(rate, chip_rate, recording.settings, signal.first.holder)
        pulse = Pulse(samples, samples_per_chip)
        if rate and chip_rate and not rate.agrees_with(Rate(chip_rate * samples_per_chip, "")):
            own = f"{rate.hertz / chip_rate:.4g}"
            reading.warn("", f"took {samples_per_chip:g} samples a chip, though the chip rate and {rate} make {own}")
    sent = _true_pulse(pulse, recording)
    timing = ", ".join([f"{rate or 'no sample rate'}", *sampling_words(pulse.samples_per_chip, None)])
    summary = f"read {name} as {reading.syntax}: {recording.span or span}{signal}; {timing}"
    summary += f"; these are the very samples of {sent}" * bool(sent)
    return RecordedPulse(sent or pulse, summary, reading.warnings)


def read_pulse(
    path: str | os.PathLike[str],
    samples_per_chip: float | None = None,
    *,
    chip_rate: float | None = None,
    sample_range: tuple[int | None, int | None] | None = None,
    columns: str | Sequence[str] = (),
    recording: str | None = None,
    capture: int | None = None,
    phase_unit: Literal["radians", "degrees"] | None = None,
    encoding: str | None = None,
) -> Pulse:
    """Read a measured pulse, to design a filter for what the transmitter really sends.

    Parameters
    ----------
    path
        A table as text or xlsx, a .npy, .npz, .mat, JSON, WAV or SigMF file, or raw samples such as .cf32 or .sc16.
    samples_per_chip
        The default is what the file states, or else its sample rate over `chip_rate`, or else 1.
    chip_rate
        Chips a second.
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
        That of a text file which is not UTF-8 and has no byte-order mark.

    Returns
    -------
    A `Pulse` at its own rate, which need not be whole. It has no code, unless `export_waveform` wrote these very
    samples. Any doubt becomes a warning.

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
    picks = Picks(sample_range, names, recording, capture, phase_unit, encoding)
    found = read_recorded_pulse(path, picks, samples_per_chip, chip_rate)
    for doubt in found.warnings:
        warnings.warn(doubt, stacklevel=2)
    return found.pulse
