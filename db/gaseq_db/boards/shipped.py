"""The codes that every database starts with: the published ones, and the best that this project has found.

The table holds codes and provenance but no scores. Those are computed as it is installed.
"""

import hashlib
import json
from collections.abc import Iterable
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import Connection, insert, select

from gaseq_core.codes.code import Code
from gaseq_core.codes.named import PUBLISHED
from gaseq_core.codes.symmetry import canonical
from gaseq_core.files.atomic import write_atomically
from gaseq_db.boards.adding import Discovery, add_discoveries, score_canonical
from gaseq_db.connection.database import Database
from gaseq_db.errors import StoreError
from gaseq_db.models import ShipmentRow
from gaseq_db.records import Provenance, StoredCode, code_from_text, code_to_text

TABLE = Path(__file__).parents[1] / "data" / "best_codes.jsonl"
SOURCE = "gaseq table"
_KEPT = (
    "proven",
    "algorithm",
    "hyperparameters",
    "loss",
    "max_loss",
    "starting_codes",
    "seed",
    "generation",
    "visited_states",
)


class Entry(NamedTuple):
    """A line of the table. Its question is `taps` with the provenance's `loss` or `max_loss`."""

    code: Code
    taps: int
    provenance: Provenance


def table_line(stored: StoredCode) -> str:
    return json.dumps(_fields(Entry(stored.figures.code, stored.figures.taps, stored.provenance))) + "\n"


def _fields(entry: Entry) -> dict[str, Any]:
    code, taps, found = entry
    line = {"n": code.n, "taps": taps, "alphabet": code.alphabet, "code": code_to_text(canonical(code, taps))}
    credit = {"published": True, "source": found.source, "label": found.label} if found.published else {}
    when = {
        "seconds": found.seconds and round(found.seconds, 2),
        "found_at": found.found_at and found.found_at.isoformat("T", "seconds"),
    }
    return line | credit | {name: getattr(found, name) for name in _KEPT} | when


def read_line(text: str | bytes) -> Entry:
    line = json.loads(text)
    source = line.get("source", SOURCE)
    found = Provenance(
        origin=f"published:{source}" if line.get("published") else f"shipped:{line.get('max_loss')}",
        source=source,
        found_at=datetime.fromisoformat(line["found_at"]) if line.get("found_at") else None,
        **{name: line[name] for name in (*_KEPT, "published", "label", "seconds") if name in line},
    )
    return Entry(code_from_text(line["code"], line["alphabet"]), line["taps"], found)


def read_table(path: Path) -> list[Entry]:
    return [read_line(line) for line in path.read_bytes().splitlines()]


def write_table(entries: Iterable[Entry], path: Path) -> None:
    write_atomically(path, "".join(json.dumps(_fields(entry)) + "\n" for entry in entries).encode())


def _discoveries(table: bytes) -> list[Discovery]:
    entries = [
        (item.code, item.code.n * multiple, Provenance(f"published:{name}", item.source, item.note, published=True))
        for name, item in PUBLISHED.items()
        for multiple in (1, 3)
    ]
    entries += [read_line(line) for line in table.splitlines()]
    scored = score_canonical([(code, taps) for code, taps, _ in entries])
    return [Discovery(figures, found) for figures, (_, _, found) in zip(scored, entries, strict=True)]


def install(store: Database) -> None:
    """Add this release's codes, once. Nothing that the database already holds is removed or credited anew."""
    table = TABLE.read_bytes()
    digest = hashlib.sha256(table + " ".join(PUBLISHED).encode()).hexdigest()

    def installed(connection: Connection) -> list[str]:
        return list(connection.scalars(select(ShipmentRow.digest)))

    with store.read() as connection:
        earlier = installed(connection)
    if digest in earlier:
        return
    discoveries = _discoveries(table)
    try:
        with store.write(lambda waited: waited < (2 if earlier else 60)) as connection:
            if digest not in installed(connection):
                add_discoveries(connection, discoveries)
                connection.execute(insert(ShipmentRow), {"digest": digest})
    except StoreError:
        # With an earlier table the database is usable as it is, though busy or open to this user only for reading.
        if not earlier:
            raise
