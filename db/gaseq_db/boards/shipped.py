"""The codes that every database starts with: the published ones, and the best that this project has found.

The table holds codes and provenance but no scores. Those are computed as it is installed.
"""

import hashlib
import json
from datetime import datetime
from pathlib import Path

from sqlalchemy import Connection, insert, select

from gaseq_core.codes.code import Code
from gaseq_core.codes.named import PUBLISHED
from gaseq_db.boards.adding import Discovery, add_discoveries, score_canonical
from gaseq_db.connection.database import Database
from gaseq_db.errors import StoreError
from gaseq_db.models import ShipmentRow
from gaseq_db.records import Provenance, StoredCode, code_from_text, code_to_text

TABLE = Path(__file__).parents[1] / "data" / "best_codes.jsonl"
SOURCE = "gaseq table"
_KEPT = ("proven", "algorithm", "hyperparameters", "max_loss", "starting_codes", "seed", "generation", "visited_states")


def table_line(stored: StoredCode) -> str:
    code, found = stored.figures.code, stored.provenance
    entry = {"n": code.n, "taps": stored.figures.taps, "alphabet": code.alphabet, "code": code_to_text(code)}
    when = {
        "seconds": round(found.seconds or 0, 2),
        "found_at": found.found_at and found.found_at.isoformat("T", "seconds"),
    }
    return json.dumps(entry | {name: getattr(found, name) for name in _KEPT} | when) + "\n"


def read_line(text: str | bytes) -> tuple[Code, int, Provenance]:
    line = json.loads(text)
    found = Provenance(
        origin=f"shipped:{line['max_loss']}",
        source=SOURCE,
        seconds=line["seconds"],
        found_at=datetime.fromisoformat(line["found_at"]),
        **{name: line[name] for name in _KEPT},
    )
    return code_from_text(line["code"], line["alphabet"]), line["taps"], found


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
