"""Checkpoints of formats 1 to 4 become those of format 5: a start from their best codes, with the run's counts.

The algorithm's own state is dropped, except for an enumeration, whose order of codes is the same in every format.
Both sides are spelled out here, so that later changes to the package cannot alter this step.
"""

import io
import json
import zipfile
import zlib
from typing import Any

import numpy as np
import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

_MOST_STARTS = 32
_BINARY, _CONTINUOUS = 2, 0
_DAMAGE = (ValueError, TypeError, LookupError, OSError, EOFError, RuntimeError, zipfile.BadZipFile)

_RUNS = """
    SELECT id, n, alphabet, algorithm, mainlobe, generations, visited_states, scored_codes, seconds
    FROM runs WHERE id IN (SELECT run_id FROM checkpoints)
"""
_LAST_IMPROVEMENT = """
    SELECT code, generation, visited_states, seconds FROM discoveries JOIN codes ON codes.id = code_id
    WHERE run_id = :id AND improved AND generation > :generation ORDER BY generation DESC LIMIT 1
"""


def _decode(data: bytes) -> Any:
    with np.load(io.BytesIO(data), allow_pickle=False) as archive:
        text = archive["document"].tobytes()
        return json.loads(text, object_hook=lambda item: archive[item["$array"]] if "$array" in item else item)["state"]


def _encode(state: dict[str, Any]) -> bytes:
    arrays: dict[str, Any] = {}

    def set_aside(array: Any) -> dict[str, str]:
        name = f"array{len(arrays)}"
        arrays[name] = array
        return {"$array": name}

    document, buffer = json.dumps({"format": 5, "state": state}, default=set_aside), io.BytesIO()
    np.savez(buffer, document=np.frombuffer(document.encode(), np.uint8), **arrays)
    return buffer.getvalue()


def _converted(connection: sa.Connection, run: Any, old: Any) -> dict[str, Any]:
    generation, visited, seconds = old["totals"]
    kind = "<f8" if run.alphabet == _CONTINUOUS else "u1"
    codes = np.asarray(old["podium"]["codes"], kind).reshape(-1, run.n)
    hall_of_fame = {"codes": codes, "entries": old["podium"]["entries"], "best": old["podium"]["best"]}
    if run.algorithm == "exhaustive":
        # Its place and its hall of fame must be of one moment, or a proof could pass over a code.
        algorithm = {"scanned": old["algorithm"]["scanned"], "visited_states": visited, "parts": []}
        totals = [generation, visited, visited, seconds]
        return {"totals": totals, "hall_of_fame": hall_of_fame, "starts": codes[:0], "algorithm": algorithm}

    # A run that was killed got further than its checkpoint, and will not pass that way again.
    if later := connection.execute(sa.text(_LAST_IMPROVEMENT), {"id": run.id, "generation": generation}).first():
        values = [chip == "-" for chip in later.code] if run.alphabet == _BINARY else later.code.split()
        best = np.array(values, float).astype(kind)
        hall_of_fame["best"] = [best.tobytes().hex(), later.generation, later.visited_states, later.seconds]
        codes = np.vstack([best, codes])
    if run.mainlobe is not None:  # scores for real echoes have changed, so these codes must earn their places anew
        hall_of_fame |= {"codes": codes[:0], "entries": []}
    visited = max(visited, run.visited_states)
    scored = run.scored_codes or visited  # before there was such a count, every visited state counted alike
    totals = [max(generation, run.generations), visited, scored, max(seconds, run.seconds)]
    return {"totals": totals, "hall_of_fame": hall_of_fame, "starts": codes[:_MOST_STARTS], "algorithm": None}


def upgrade() -> None:
    connection = op.get_bind()
    # A run under a cap on the loss cannot be continued.
    op.execute("DELETE FROM checkpoints WHERE run_id IN (SELECT id FROM runs WHERE max_loss IS NOT NULL)")
    for run in connection.execute(sa.text(_RUNS)).all():
        old = connection.scalar(sa.text("SELECT data FROM checkpoints WHERE run_id = :id"), {"id": run.id})
        try:
            # Under the run's own seed, the algorithm would try the same codes again.
            data = _encode(_converted(connection, run, _decode(old)) | {"seed": zlib.crc32(old) >> 1})
        except _DAMAGE:  # it must not lock its owner out, and the run can still be replayed from its seed
            connection.execute(sa.text("DELETE FROM checkpoints WHERE run_id = :id"), {"id": run.id})
        else:
            change = sa.text("UPDATE checkpoints SET data = :data, size = :size WHERE run_id = :id")
            connection.execute(change, {"data": data, "size": len(data), "id": run.id})
