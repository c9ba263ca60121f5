"""A filter as plain lists and numbers: its JSON object, and its table."""

from typing import Any

import numpy as np

from gaseq_core.arrays import Array
from gaseq_core.files.filter_notes import ORDER, scaling
from gaseq_core.receiver.filters import Filter


def parts_of(values: Array, name: str) -> dict[str, Any]:
    if np.iscomplexobj(values):
        return {name: values.real.tolist(), f"{name}_imag": values.imag.tolist()}
    return {name: values.tolist()}


def chip_parts(design: Filter, name: str) -> dict[str, Any]:
    code = design.figures.code
    return {} if code is None else parts_of(code.chips.astype(int) if code.is_binary else code.chips, name)


def pulse_arrays(design: Filter) -> dict[str, Array]:
    """The samples of a pulse that has no code or has passed a response, and those of any recording behind them."""
    pulse = design.pulse
    arrays = {"pulse_samples": pulse.samples} if pulse.code is None or pulse.response else {}
    return arrays | ({"recorded_samples": pulse.recording.samples} if pulse.recording else {})


def filter_json(design: Filter) -> dict[str, Any]:
    """It holds all that is needed to measure the filter again."""
    return {
        "problem": design.figures.problem.to_json(),
        **design.to_json(),
        "order": ORDER,
        "scaling": scaling(design),
        "scale": design.scale,
        "peak_index": design.peak_index,
        **parts_of(design.coefficients, "filters" if design.pulse.train > 1 else "filter"),
        **{
            key: value for name, values in pulse_arrays(design).items() for key, value in parts_of(values, name).items()
        },
        **({"recorded_samples_per_chip": recording.samples_per_chip} if (recording := design.pulse.recording) else {}),
    }


def filter_rows(design: Filter) -> list[dict[str, Any]]:
    """A row for each tap. The chips and their words fill the first N rows. A train or a set has a block for each code.

    A periodic code's first row has its gates, which are N if all lags count.
    """
    columns = chip_parts(design, "chip") | parts_of(design.coefficients, "tap")
    if design.phase_words is not None:
        columns["phase_word"] = design.phase_words.tolist()
    problem = design.figures.problem
    repeats = {"periodic_gates": [problem.gates or problem.n]} if problem.periodic else {}

    def block(own: dict[str, Any]) -> list[dict[str, Any]]:
        return [
            {"index": index} | {name: values[index] if index < len(values) else None for name, values in own.items()}
            for index in range(design.figures.taps)
        ]

    if design.pulse.train == 1:
        return block(columns | repeats)
    blocks = (block({name: rows[pulse] for name, rows in columns.items()} | repeats) for pulse in range(problem.count))
    return [
        {"transmitter" if problem.periodic else "pulse": pulse} | row
        for pulse, rows in enumerate(blocks)
        for row in rows
    ]
