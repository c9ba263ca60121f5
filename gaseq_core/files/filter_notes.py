"""The comments that head a filter's .txt, .h or .coe file: writing them, and reading them back."""

import json
import re
from itertools import takewhile
from typing import Any

from gaseq_core import units
from gaseq_core.codes.code import Code
from gaseq_core.maths.figures import Figures
from gaseq_core.problems.problem import ISL, PSL
from gaseq_core.receiver.filters import Filter

ORDER = "impulse response h[0] first, for y[k] = sum of h[i] x[k-i]"

_COMMENT_MARKS = ("#", ";", "/*", "*")
_OPENING = re.compile(r"\s*(#|;|/\*\s*\*) +(code: |phases in radians: |\d+ taps, SCR )")
_NUMBER = r"(-?[0-9.]+(?:e[-+][0-9]+)?)"
# Where the notes state each number of the filter's JSON object.
_STATED = {
    "taps": r"(\d+) taps, (?:SCR|sidelobe-free)",
    "psl_db": rf"(?<!between samples )PSL {_NUMBER} dB",
    "worst_psl_db": rf"cycles: SNR loss \S+ dB, PSL {_NUMBER} dB",
    "samples_per_chip": rf"{_NUMBER} samples? a chip",
    "loss": rf"loss <= {_NUMBER} dB",
    "doppler": rf"shifts of up to {_NUMBER} cycles",
    "bits": r"(\d+)-bit signed",
    "phase_bits": r"(\d+)-bit phases",
    "mainlobe": rf"main lobe {_NUMBER} chip",
}
_ROUNDED = ("loss", "mainlobe", "doppler")


def scaling(design: Filter) -> str:
    if design.bits is None:
        return f"the {'code' if design.pulse.is_ideal else 'pulse'}'s echo peaks at 1"
    return f"{design.bits}-bit signed integers; multiply by the scale for a peak of 1"


def costs(design: Filter) -> dict[str, str]:
    """What a shaped pulse, a wide main lobe and a low sample rate cost. Each starts with a number and its unit."""

    def also(value: float | None, symbol: str) -> str:
        return f" ({units.shown(value, symbol)})" if value else ""

    return {
        "resolution": f"{design.resolution:.2f} chips{also(design.resolution_m, 'm')}",
        "bandwidth": f"{design.bandwidth:.2f} chip rates{also(design.bandwidth_hz, 'Hz')}",
        "straddle loss": f"{design.straddle_loss_db:.2f} dB",
    } | ({} if design.figures.problem.has_one_echo else {"whole SNR loss": f"{design.whole_loss_db:.2f} dB at worst"})


def costs_of(design: Filter) -> str:
    return ", ".join(f"{name} {cost}" for name, cost in costs(design).items())


def has_costs(design: Filter) -> bool:
    """Whether they are worth stating. For the paper's ideal radar they are not, unless they can be given in metres."""
    return bool(design.figures.problem.has_real_echoes or design.radar.chip_rate)


def reached(figures: Figures[Code | None], scr: str) -> str:
    """All four figures, with the SCR as it is to be written."""
    loss = f"SNR loss {figures.snr_loss_db:.3f} dB"
    return f"{figures.sidelobes}, {loss}" if figures.sidelobe_free else f"SCR {scr}, {loss}, {figures.sidelobes}"


def notes_of(design: Filter, code_line: str | None = None) -> list[str]:
    """Users keep these files, so `parse_notes` must go on reading every wording that was ever released.

    On screen, a `code_line` that is easier to read may take the place of the exact one.
    """
    figures, code, worst = design.figures, design.figures.code, design.worst
    lines = [] if code is None else [code_line or f"{'code' if code.is_binary else 'phases in radians'}: {code}"]
    lines += [
        f"{'' if code is None else f'N={code.n}, '}{figures.taps} taps, {reached(figures, f'{figures.scr:.6f}')}",
        *design.between_samples_words,
        f"designed for {design.problem}".replace("≤", "<="),
        f"problem: {json.dumps(figures.problem.to_json())}",
    ]
    kept = {"radar": design.radar.to_json(), "specification": dict(design.specification)}
    lines += [f"{name}: {json.dumps(values)}" for name, values in kept.items() if values]
    if worst:
        lines.append(
            f"worst over Doppler shifts of up to {worst.doppler:.4g} cycles: "
            f"SNR loss {worst.snr_loss_db:.3f} dB, PSL {worst.psl_db:.2f} dB, ISL {worst.isl_db:.2f} dB"
        )
    if not figures.problem.is_classical or design.radar.chip_rate:
        lines.append(costs_of(design))
    if design.pulse.periodic:
        lines.append(f"period: the echo repeats every {figures.taps} samples, and y is its circular convolution")
    if (count := figures.problem.transmitters) > 1:
        lines.append(f"set: {count} filters in turn, on one scale; each picks out its own transmitter's echo")
    if figures.problem.train > 1:
        lines.append(
            f"train: {design.pulse.train} filters in turn, on one scale; give each its own pulse's echo, and add"
        )
    return [
        *lines,
        f"order: {ORDER}; an echo that starts at x[0] peaks at y[{design.peak_index}]",
        f"scaling: {scaling(design)}" + ("" if design.bits is None else f"; scale {design.scale!r}"),
    ]


def parse_notes(text: str) -> dict[str, Any] | None:
    """What the notes at the top of a text state, as text under the keys of the JSON object. None if there are none."""
    if not _OPENING.match(text):
        return None
    lines = filter(None, map(str.strip, text.splitlines()))
    comments = takewhile(lambda line: line.startswith(_COMMENT_MARKS), lines)
    # A .coe file wraps its long lines, even in the middle of a code.
    notes = " ".join(line.lstrip("#;/* ") for line in comments)
    stated: dict[str, Any] = {key: found[1] for key, place in _STATED.items() if (found := re.search(place, notes))}
    if "taps" not in stated:
        return None
    if signs := re.search(r"code: (.*?) N=\d", notes):
        stated["code"] = signs[1].replace(" ", "")
    if phases := re.search(r"phases in radians: (.*?) N=\d", notes):
        stated["phases"] = phases[1]
    if shape := re.search(r"shape ([^\s,]+)", notes):
        stated["shape"] = shape[1]
    stated["robust"] = "worst echo" in notes
    stated.setdefault("mainlobe", 1)  # the words name any other
    if header := re.search(r"problem: (\{.*?\})", notes):  # it has every digit, where the words round
        stated = {key: value for key, value in stated.items() if key not in _ROUNDED} | {"problem": header[1]}
        if rate := re.search(rf'"samples_per_chip": +{_NUMBER}', header[1]):
            stated["samples_per_chip"] = rate[1]
    for header in re.finditer(r"(?:radar|specification): \{(.*?)\}", notes):
        stated |= dict(re.findall(r'"(\w+)": +([^\s,]+)', header[1]))
    return {"samples_per_chip": 1, "goal": PSL if "lowest PSL" in notes else ISL} | stated
