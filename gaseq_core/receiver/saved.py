"""A filter as its file states it. The taps are taken as they are, and every figure is computed from them again."""

import json
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY, Code, parse_alphabet
from gaseq_core.codes.correlation import flipped, pad
from gaseq_core.codes.pulses import MAX_SAMPLES_PER_CHIP, Pulse
from gaseq_core.errors import InputError, check_integer, excerpt
from gaseq_core.limits import MAX_ALPHABET, MAX_TAPS, MAX_TRANSMITTERS
from gaseq_core.maths.measurement import excess_noise
from gaseq_core.options import Stated, parse_option
from gaseq_core.problems.problem import (
    CONDITIONS,
    OF_THE_PULSE,
    OPTIONS,
    Problem,
    overridden,
    pulse_under,
)
from gaseq_core.problems.radar import OF_THE_RADAR
from gaseq_core.problems.stated_response import is_a_name
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.quantisation import peaks_of
from gaseq_core.receiver.response import FLOOR_DB
from gaseq_core.receiver.revision import Revision
from gaseq_core.receiver.specification import LIMITS

# A file's comments give the PSL to 0.01 dB, and a Markdown table gives the taps to six decimals.
_SAME_PSL_DB, _SAME_SCALE = 0.02, 1e-3
_SAME_WORST_PSL_DB = 0.1  # a file may state the worst of only a few echoes
# The conditions that follow from the file's pulse and taps.
_OF_ITS_OWN = {"alphabet", "taps", "bits", "train", "transmitters", *OF_THE_PULSE}


class UnknownPulse(InputError):
    """The file holds a code and taps, but does not say how the code was sampled."""


def _parsed(number: Any, place: str) -> float:
    try:
        return float(number.replace("−", "-") if isinstance(number, str) else number)
    except (ValueError, TypeError):
        raise InputError(f"{place} is {excerpt(number)}, which is no number") from None


def _word_length(taps: Array) -> int | None:
    """The fewest bits that hold the taps, or None if they are not whole numbers."""
    parts = np.concatenate([taps.real, taps.imag])
    return int(np.abs(parts).max()).bit_length() + 1 if (parts == np.round(parts)).all() else None


def _suits_one_sample_a_chip(code: Code, taps: Array) -> bool:
    """Whether the taps pass the code's echo with less loss at that rate than at any other."""
    weights, count = flipped(taps).ravel() / np.abs(taps).max(), taps.shape[-1]
    rates = range(1, min(count // code.n, MAX_SAMPLES_PER_CHIP) + 1)
    with np.errstate(all="ignore"):  # at a wrong rate, they may not pass it at all
        losses = [excess_noise(pad(Pulse.of(code, rate).samples, count).ravel(), weights) for rate in rates]
    return np.argmin(np.nan_to_num(losses, nan=np.inf)) == 0 if losses else True


def _with_peak_of_one(taps: Array, pulse: Pulse, problem: Problem) -> tuple[Array, float]:
    """The taps as `Filter` holds them, and their scale. Only floats that were edited or cut short are changed."""
    if np.iscomplexobj(pulse.samples):
        taps = taps.astype(complex)
    elif np.iscomplexobj(taps):
        raise InputError("its taps are complex, but its pulse is real")
    peak = float((peaks := peaks_of(pulse, problem, taps)).mean())
    if not peaks.min() > 1e-12 * np.linalg.norm(taps) * np.linalg.norm(pulse.samples):
        raise InputError("its taps do not pass its code's echo")
    if problem.bits is None:
        return (taps if math.isclose(peak, 1) else taps / peak), 1.0
    return (taps if np.iscomplexobj(taps) else taps.astype(np.int64)), 1 / peak


@dataclass(frozen=True)
class SavedFilter:
    """`stated` has the keys of a filter's JSON object, with numbers as numbers or as text. Any may be missing."""

    name: str
    stated: Stated
    alphabet: str | int | None = None  # in place of the file's own

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except UnknownPulse:
            raise
        except (ValueError, TypeError, OverflowError) as error:
            raise InputError(f"cannot read the filter in {self.name}: {error}") from error

    @cached_property
    def fields(self) -> Stated:
        """Its header is the problem. Scripts read some of that under keys of their own, and may have edited those."""
        if not (header := self.stated.get("problem")):
            return self.stated
        problem = Problem.from_json(json.loads(header) if isinstance(header, str) else dict(header))
        return problem.typed_options() | dict(self.stated)

    def _number(self, key: str) -> float | None:
        return None if self.fields.get(key) is None else float(self.fields[key])

    def _whole(self, key: str) -> int | None:
        return None if (number := self._number(key)) is None else int(number)

    @cached_property
    def _train(self) -> int:
        """A table numbers the pulse of each row."""
        numbers = [_parsed(number, "the number of a pulse") for number in self.fields.get("pulse_numbers", [])]
        if numbers != sorted(numbers):
            raise InputError("its rows must be in the order of their pulses")
        count = len(set(numbers)) or self._whole("train") or self._whole("transmitters") or 1
        return check_integer("its number of codes", count, 1, MAX_TRANSMITTERS)

    def _by_pulse(self, key: str) -> Array:
        if len(values := self._values(key)) % self._train:
            raise InputError(f"its {key} has {len(values)} values, which a train of {self._train} cannot share")
        return values.reshape(self._train, -1) if self._train > 1 else values

    def _row(self, key: str) -> Array:
        """A train's rows come one after the other."""
        given = self.fields[key]
        given = given.replace("/", " ").split() if isinstance(given, str) else given
        if isinstance(given, list):
            items = [item for row in given for item in (row if isinstance(row, list) and self._train > 1 else [row])]
            given = [_parsed(item, f"value {place} of its {key}") for place, item in enumerate(items, 1)]
        row = np.array(given, complex, ndmin=1)
        row = row.ravel() if row.shape[:-1] == (self._train,) else row
        if row.ndim != 1 or not np.isfinite(row).all():
            raise InputError(f"its {key} must be one row of finite numbers")
        return row

    def _values(self, key: str) -> Array:
        """A row of numbers, whose imaginary parts may stand under a key of their own."""
        values = self._row(key)
        imaginary = self._row(f"{key}_imag").real if f"{key}_imag" in self.fields else np.zeros(len(values))
        if len(imaginary) != len(values):
            raise InputError(f"its {key} has {len(values)} real parts and {len(imaginary)} imaginary ones")
        values.imag += imaginary
        return values if values.imag.any() else values.real

    @cached_property
    def _steps_of_words(self) -> int:
        """How many phase words make a turn, for a file that holds the words and does not say. Otherwise it is 0."""
        if "alphabet" in self.fields or not {"code", "phase_words"} <= self.fields.keys():
            return 0
        words, phases = self._row("phase_words").real, np.angle(self._values("code")) % (2 * np.pi)
        if len(words) != len(phases) or not (words.max(initial=0) > 0 and phases[words.argmax()] > 0):
            return 0
        steps = 2 * np.pi * words.max() / phases[words.argmax()]
        return int(round(steps) if round(steps) <= MAX_ALPHABET else 2 ** round(math.log2(steps)))

    def _code(self) -> Code:
        steps = self._steps_of_words
        alphabet = self.alphabet or self.fields.get("alphabet", steps if BINARY < steps <= MAX_ALPHABET else None)
        if "code" not in self.fields:
            code = Code.from_phases(self._by_pulse("phases"), alphabet)
        else:
            written = self.fields["code"]
            is_text = isinstance(written, str) or all(isinstance(one, str) and not one.strip("+-") for one in written)
            code = Code.of(written if is_text else self._by_pulse("code"))
        if alphabet is None and code.is_binary and ("phases" in self.fields or "code_imag" in self.fields):
            alphabet = "qpsk"  # it was written as a polyphase code, so its taps are complex
        return code if alphabet is None else code.on_alphabet(parse_alphabet(alphabet))

    def subject(self) -> Code | Pulse:
        """What the filter was designed for: a code, or a measured pulse."""
        with self._reading():
            if "code" in self.fields or "phases" in self.fields:
                return self._code()
            if "pulse_samples" not in self.fields:
                raise InputError(
                    "it is for a measured pulse, which the file does not hold: "
                    "design it again with --pulse, and save it as .json or .mat"
                )
            if "recorded_samples" in self.fields:
                return Pulse(self._values("recorded_samples"), self._number("recorded_samples_per_chip") or 1)
            return Pulse(self._values("pulse_samples"), self._number("samples_per_chip") or 1)

    def _taps(self) -> Array:
        taps, stated = self._by_pulse("filter"), self._whole("taps")
        if stated not in (None, count := taps.shape[-1]):
            raise InputError(f"it states {stated} taps, but holds {count}")
        if not count:
            raise InputError("it holds no taps")
        if count > MAX_TAPS or not 1e-150 < np.abs(taps).max() < 1e150:
            raise InputError(f"a filter has at most {MAX_TAPS} taps, and the largest is from 1e-150 to 1e150 in size")
        return taps

    def _pulse(self, subject: Code | Pulse, taps: Array) -> Pulse:
        path = self._settings("cycles_per_chip", "response", "periodic")
        if "response" in path and not is_a_name(path["response"]):
            raise InputError(f"its response is {excerpt(path['response'])}, which names none")
        path |= self._settings("chip_rate")
        if isinstance(subject, Pulse):
            rate = self._number("samples_per_chip")
            return pulse_under(path, subject.received(samples_per_chip=rate, periodic=path.get("periodic")))
        if "samples_per_chip" not in self.fields and not _suits_one_sample_a_chip(subject, taps):
            raise UnknownPulse(
                f"the taps in {self.name} are not for one sample a chip, and the file does not say what they are for"
            )
        steps = self._steps_of_words
        phase_bits = self._whole("phase_bits") or (steps.bit_length() - 1 if steps > MAX_ALPHABET else None)
        return pulse_under(path | self._settings("samples_per_chip", "shape") | {"phase_bits": phase_bits}, subject)

    def _bits(self, taps: Array) -> int | None:
        needed, stated = _word_length(taps), self._whole("bits")
        if "goal" not in self.fields:  # bare taps, as in a CSV file
            return needed
        if stated is not None and (needed is None or needed > stated):
            raise InputError(f"its taps are not all integers of {stated} bits, as it states")
        return stated

    def _setting(self, name: str) -> Any:
        option, value = (OPTIONS | LIMITS)[name], self.fields[name]
        if option.parse is None:
            return bool(float(value))
        return parse_option(name, option, value if isinstance(value, str) else repr(float(value)).removesuffix(".0"))

    def _settings(self, *names: str) -> dict[str, Any]:
        """Those of them that the file states."""
        return {name: self._setting(name) for name in names if self.fields.get(name) is not None}

    @cached_property
    def _radar(self) -> dict[str, Any]:
        """The pulse's width follows from its code."""
        return self._settings(*OF_THE_RADAR.keys() - {"pulse_width"})

    def _problem(self, pulse: Pulse, taps: Array) -> Problem:
        """What the file does not state was not asked, so it gets no default. A speed counts before its cycles."""
        stated = overridden(self._settings(*CONDITIONS.keys() - _OF_ITS_OWN), self._radar)
        problem = Problem.for_pulse(pulse, {"robust": False, "taps": taps.shape[-1], "bits": self._bits(taps)} | stated)
        return replace(problem, **{name: None for name in ("loss", "goal") if name not in stated})  # type: ignore[arg-type]

    @cached_property
    def design(self) -> Filter:
        subject = self.subject()
        with self._reading():
            taps, loading = self._taps(), self._number("loading")
            if subject.train != self._train:
                raise InputError(f"it states a train of {self._train}, but holds {subject.train} codes")
            problem = self._problem(pulse := self._pulse(subject, taps), taps)
            taps, scale = _with_peak_of_one(taps, pulse, problem)
            limits = self._settings(*LIMITS)
        design = Filter.of(pulse, problem, taps, scale, math.nan if loading is None else loading)
        return replace(design.for_radar(self._radar), specification=limits)

    def doubts(self) -> list[str]:
        """Signs that the file has changed since it was written."""
        restored = self.design
        with self._reading():
            stated, taps = self._number("worst_psl_db" if "worst_psl_db" in self.fields else "psl_db"), self._taps()
        found = restored.figures.psl_db
        allowed = _SAME_PSL_DB if restored.figures.problem.has_one_echo else _SAME_WORST_PSL_DB
        doubts = []
        if stated is not None and abs(max(stated, FLOOR_DB) - max(found, FLOOR_DB)) > allowed:
            doubts.append(f"{self.name} states a PSL of {stated:.2f} dB, but its code and taps give {found:.2f} dB")
        if not np.allclose(taps, restored.coefficients, rtol=_SAME_SCALE, atol=0):
            doubts.append(f"the taps in {self.name} did not give a peak of 1, so they were scaled: check its numbers")
        return doubts

    def revised(self, stated: Stated) -> Revision:
        """The file's settings, with these in place of their own. Any doubt becomes a warning."""
        revision = Revision(self.design, stated)
        for doubt in self.doubts():
            warnings.warn(doubt, stacklevel=4)
        return revision

    def or_its_code(self, may_do_without_taps: bool) -> "SavedFilter | Code | Pulse":
        """A file that does not say how its code was sampled can give only that code."""
        try:
            _ = self.design
        except UnknownPulse as error:
            if not may_do_without_taps:
                advice = "give --samples-per-chip to take only its code, or save the filter as .json"
                raise InputError(f"{error}: {advice}") from error
            warnings.warn(f"{error}, so only its code is taken", stacklevel=4)
            return self.subject()
        return self
