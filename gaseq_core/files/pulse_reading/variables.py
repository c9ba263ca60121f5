"""Named arrays, and the structs that hold them, as a recording."""

from typing import Any

import numpy as np

from gaseq_core.files.pulse_reading.recording import Column, Recording, Setting, path_in
from gaseq_core.files.reading.values import Numeral, Unread, Value

# A matrix that is wider than this both ways holds many pulses, or something else.
_MOST_COLUMNS = 8


def _columns_of(array: Any, name: str, holder: str) -> list[Column]:
    array = np.asarray(array).squeeze()
    if array.ndim == 1:
        return [Column(name, array, holder=holder)]
    if array.ndim != 2 or min(array.shape) > _MOST_COLUMNS:
        return []
    sides = array.T if array.shape[0] >= array.shape[1] else array
    return [Column("", side, number, path_in(holder, name)) for number, side in enumerate(sides, 1)]


def _collect(value: Value, holder: str, recording: Recording) -> None:
    name, where, content = value
    if not holder and name == "shape" and isinstance(content, str):
        recording.shape = content
    if not holder and name == "code" and isinstance(content, np.ndarray):
        recording.code = content.ravel()
    if isinstance(content, list):
        for number, member in enumerate(content, 1):
            is_item = not member.name and isinstance(member.content, list | np.ndarray) and type(content) is list
            _collect(member._replace(name=str(number)) if is_item else member, path_in(holder, name), recording)
    elif isinstance(content, np.ndarray) and content.dtype.kind in "iufc" and content.size > 1:
        recording.columns += _columns_of(content, name, holder)
    elif isinstance(content, np.ndarray) and content.size == 1:
        recording.settings.append(Setting(f"{name} = {content.item()}", holder))
    elif isinstance(content, Numeral):
        recording.settings.append(Setting(f"{name} = {content}", holder))
    elif isinstance(content, Unread) and "[" in content.text and not content.is_aside:
        # Left out, a spoilt Q would make I the whole pulse.
        recording.columns.append(Column(name, [str(content)], holder=holder, places=[where]))


def recording_in_variables(content: Any) -> Recording:
    recording = Recording()
    _collect(Value("", "", content), "", recording)
    return recording
