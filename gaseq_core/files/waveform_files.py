"""Exporting a sampled pulse for a waveform generator."""

import io
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from gaseq_core import units
from gaseq_core.arrays import Array
from gaseq_core.codes.pulses import Pulse, PulseLike
from gaseq_core.errors import InputError
from gaseq_core.files.atomic import format_from_suffix, write_together
from gaseq_core.files.code_tables import to_mat
from gaseq_core.files.paths import user_path
from gaseq_core.files.text_tables import to_csv
from gaseq_core.options import with_keywords
from gaseq_core.problems.problem import checked_options, options_in, pulse_under, radar_of
from gaseq_core.problems.radar import Radar
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.playback import pulse_to_send
from gaseq_core.receiver.revision import Revision
from gaseq_core.version import VERSION

_SIGMF_PAIR = (".sigmf-data", ".sigmf-meta")
SIGMF_SUFFIXES = (*_SIGMF_PAIR, ".sigmf")
SIGMF_RATE_KEY, SIGMF_CODE_KEY, SIGMF_SHAPE_KEY = "gaseq:samples_per_chip", "gaseq:code", "gaseq:shape"
_SIGMF_SAMPLE_RATES = 1, 1e12
_FULL_SCALE = 2**15 - 1
_MOST_WAV_BYTES = 2**32 - 1  # a second


def files_of(path: Path) -> list[Path]:
    """Either name of a SigMF pair stands for both: the samples, and then their description.

    SigMF's suffixes are in lower case, and so are those of a new pair. One that was copied in capitals is found too.
    """
    if path.suffix.lower() not in _SIGMF_PAIR:
        return [path]
    pair = [path.with_suffix(suffix) for suffix in _SIGMF_PAIR]
    in_capitals = [path.with_suffix(suffix.upper()) for suffix in _SIGMF_PAIR]
    return in_capitals if path in in_capitals and os.path.lexists(user_path(path)) else pair


def to_npy(values: Array) -> bytes:
    buffer = io.BytesIO()
    np.save(buffer, values)
    return buffer.getvalue()


def to_cf32(values: Array) -> bytes:
    """Pairs of little-endian float32, I and then Q, with no header."""
    if not 1e-30 < np.abs(values).max() < 1e30:
        raise InputError("these values are out of the range of float32: scale the pulse, or write .npy or .mat")
    return values.astype("<c8").tobytes()


def _within_full_scale(pulse: Pulse, is_single: bool = False) -> Array:
    """A recording may have any amplitude, and rounding alone can carry a sample past 1. A DAC would clip either."""
    samples: Array = pulse.samples / (1.0 if pulse.code else max(np.abs(pulse.samples).max(), 1.0))
    samples = samples.astype(np.complex64) if is_single else samples
    while (is_over := np.maximum(np.abs(samples), np.abs(samples.astype(complex))) > 1).any():
        samples[is_over] *= 1 - np.finfo(samples.dtype).eps
    return samples


def _sample_rate(pulse: Pulse, radar: Radar) -> float | None:
    return radar.chip_rate and float(f"{radar.chip_rate * pulse.samples_per_chip:.11g}")


def _columns(pulse: Pulse, always_pairs: bool = False) -> Array:
    """A row for each sample: I and Q, or only the value of a real one."""
    samples = _within_full_scale(pulse).ravel()
    return np.column_stack([samples.real, samples.imag] if always_pairs or np.iscomplexobj(samples) else [samples])


def _as_int16(values: Array) -> Array:
    return np.asarray(np.round(values * _FULL_SCALE), "<i2")


def _wav(pulse: Pulse, radar: Radar) -> bytes:
    from scipy.io import wavfile

    values, buffer = _as_int16(_columns(pulse)), io.BytesIO()
    if (rate := _sample_rate(pulse, radar)) is None:
        raise InputError("a WAV file states its sample rate, so it needs chip-rate")
    if rate != round(rate) or rate * values[0].nbytes > _MOST_WAV_BYTES:
        most = units.shown(_MOST_WAV_BYTES / values[0].nbytes, "Hz")
        raise InputError(f"this WAV file's rate must be a whole number of hertz up to {most}, not {rate:.11g} Hz")
    wavfile.write(buffer, round(rate), values)
    return buffer.getvalue()


def _csv(pulse: Pulse, radar: Radar) -> bytes:
    rate, values = _sample_rate(pulse, radar), _columns(pulse)
    headings = "time (s)" if rate else "index", *(("I", "Q") if values.shape[1] == 2 else ("pulse",))

    def record(place: int, row: list[float]) -> dict[str, float]:
        number, index = divmod(place, len(pulse))
        own = dict(zip(headings, [index / rate if rate else index, *row], strict=True))
        return {"transmitter" if pulse.periodic else "number in the train": number} | own if pulse.train > 1 else own

    return to_csv([record(*numbered) for numbered in enumerate(values.tolist())]).encode()


def _mat(pulse: Pulse, radar: Radar) -> bytes:
    variables: dict[str, Any] = {"waveform": _within_full_scale(pulse)}
    variables["samples_per_chip"] = pulse.samples_per_chip
    if pulse.code is not None:
        variables |= {"code": pulse.code.chips, "shape": pulse.shape}
    if (words := pulse.phase_words) is not None:
        variables["phase_words"] = words
    if pulse.phase_bits is not None:
        variables["phase_bits"] = pulse.phase_bits
    if radar.chip_rate:
        variables |= {"chip_rate": radar.chip_rate, "sample_rate": _sample_rate(pulse, radar)}
    return to_mat(variables)


def _cf32(pulse: Pulse) -> bytes:
    return to_cf32(_within_full_scale(pulse, is_single=True))


def _sigmf(pulse: Pulse, radar: Radar, path: Path) -> list[bytes]:
    from sigmf import SigMFFile

    stated: dict[str, Any] = {
        "core:datatype": "cf32_le",
        "core:description": f"A radar pulse: {pulse}",
        "core:recorder": f"gaseq {VERSION}",
        "core:extensions": [{"name": "gaseq", "version": "1.1.0", "optional": True}],
        SIGMF_RATE_KEY: pulse.samples_per_chip,
    }
    if pulse.code is not None:
        stated |= {SIGMF_CODE_KEY: str(pulse.code), SIGMF_SHAPE_KEY: pulse.shape}
    if sample_rate := _sample_rate(pulse, radar):
        stated["core:sample_rate"] = sample_rate
        if not _SIGMF_SAMPLE_RATES[0] <= sample_rate <= _SIGMF_SAMPLE_RATES[1]:
            raise InputError(f"SigMF takes from 1 to 1e12 samples a second, not {sample_rate:g}")
    recording, data = SigMFFile(global_info=stated), _cf32(pulse)
    recording.set_data_file(data_buffer=io.BytesIO(data))
    is_tuned = radar.carrier and radar.carrier <= _SIGMF_SAMPLE_RATES[1] and not pulse.is_passband
    recording.add_capture(0, {"core:frequency": radar.carrier} if is_tuned else None)
    for number in range(pulse.train * (pulse.train > 1)):
        label = f"{'transmitter' if pulse.periodic else 'pulse'} {number}"
        recording.add_annotation(number * len(pulse), len(pulse), {"core:label": label})
    recording.validate()
    if path.suffix.lower() in _SIGMF_PAIR:
        return [data, f"{recording.dumps()}\n".encode()]
    archive = io.BytesIO()
    archive.name = f"{path.stem}.sigmf"  # the library names the members after it
    recording.archive(fileobj=archive, overwrite=True)
    return [archive.getvalue()]


# From a pulse and its radar to one file. SigMF stands apart, since it may be two files and holds its own name.
WRITERS: dict[str, Callable[[Pulse, Radar], bytes]] = {
    ".cf32": lambda pulse, _: _cf32(pulse),
    ".sc16": lambda pulse, _: _as_int16(_columns(pulse, always_pairs=True)).tobytes(),
    ".wav": _wav,
    ".csv": _csv,
    ".npy": lambda pulse, _: to_npy(_within_full_scale(pulse)),
    ".mat": _mat,
}
SUFFIXES = (*WRITERS, *SIGMF_SUFFIXES)


def write_waveform(pulse: Pulse, radar: Radar, path: Path) -> None:
    suffix = format_from_suffix(path, SUFFIXES)
    write_together(files_of(path), [WRITERS[suffix](pulse, radar)] if suffix in WRITERS else _sigmf(pulse, radar, path))


@with_keywords(
    options_in("chip_rate", "sample_rate", "samples_per_chip", "if_frequency", "train", "periodic", "transmitters")
)
def export_waveform(code: PulseLike | Filter, path: str | os.PathLike[str], **options: Any) -> None:
    """Write the pulse to send, for a waveform generator. No sample is larger than 1.

    Parameters
    ----------
    code
        A `Pulse`, a code, or a `Filter` for the pulse that it was designed for.
    path
        Its suffix gives the format: raw .cf32 or .sc16, .sigmf-meta or .sigmf for SigMF, .wav, .csv, .npy or .mat.
    chip_rate
        With it, a file that has room states the sample rate. A `Filter` keeps its own.
    sample_rate
        The generator's rate. The default is the pulse's own, or one sample a chip for a code. A `Filter` is refused at
        its own rate if playback would miss its figures by over 1 dB, and the error names a rate that holds.
    samples_per_chip
        The same, in chip rates.
    **options

    Examples
    --------
    >>> export_waveform(Pulse.of("barker13", samples_per_chip=4), "pulse.cf32")
    >>> len(np.fromfile("pulse.cf32", np.complex64))
    52
    """
    format_from_suffix(Path(path), SUFFIXES)
    if isinstance(code, Filter):
        revision = Revision(code, options)
        write_waveform(revision.pulse_to_send(), revision.radar, Path(path))
        return
    given = checked_options(options)
    if isinstance(code, Pulse) and code.code is not None:
        code = code.as_sent(given.get("samples_per_chip"))
    pulse = pulse_under(given, code)
    write_waveform(pulse_to_send(pulse, given), radar_of(pulse, given), Path(path))
