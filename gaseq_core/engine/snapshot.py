"""The checkpoint format: an .npz archive of plain arrays, with one JSON document that holds all else. No pickles."""

import io
import json
import zipfile
from typing import Any

import numpy as np

from gaseq_core.algorithms.base import State
from gaseq_core.arrays import Array
from gaseq_core.errors import GaseqError

# Raise this when an algorithm's state changes, and convert the stored checkpoints in a migration of the database.
FORMAT = 5


class UnusableCheckpoint(GaseqError):
    """The checkpoint is damaged, or of another format. The run can still be repeated from its seed."""


def encode(state: State) -> bytes:
    arrays: dict[str, Any] = {}

    def set_aside(array: Array) -> dict[str, str]:
        name = f"array{len(arrays)}"
        arrays[name] = array
        return {"$array": name}

    document = json.dumps({"format": FORMAT, "state": state}, default=set_aside)
    buffer = io.BytesIO()
    np.savez(buffer, document=np.frombuffer(document.encode(), np.uint8), **arrays)
    return buffer.getvalue()


def decode(data: bytes) -> State:
    try:
        with np.load(io.BytesIO(data), allow_pickle=False) as archive:
            document = json.loads(
                archive["document"].tobytes(),
                object_hook=lambda item: archive[item["$array"]] if "$array" in item else item,
            )
    except (ValueError, KeyError, OSError, EOFError, zipfile.BadZipFile) as error:
        raise UnusableCheckpoint(f"the checkpoint is damaged ({error})") from error
    if document["format"] != FORMAT:
        raise UnusableCheckpoint(f"the checkpoint has format {document['format']}, and this release reads {FORMAT}")
    state: State = document["state"]
    return state
