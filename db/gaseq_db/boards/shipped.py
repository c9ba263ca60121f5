"""The codes that every database starts with: the published ones, and the best binary ones that this project has found.

The table holds codes, provenance and hints, but no scores. Those are computed as it is installed, or for long codes
when a query first needs them.
"""

import json
import re
import zlib
from collections.abc import Collection, Sequence
from functools import lru_cache
from pathlib import Path

from sqlalchemy import Connection, insert, select

from gaseq_core.codes.named import PUBLISHED
from gaseq_core.problems.problem import shared_problem
from gaseq_core.progress import stage
from gaseq_core.ranking.hints import Hints, loading_for
from gaseq_db.boards.insertion import Finding, Unscored, add_discoveries, as_stored, score
from gaseq_db.boards.table_lines import Entry, entry_of
from gaseq_db.connection.database import Database
from gaseq_db.errors import StoreError
from gaseq_db.models import ShipmentRow
from gaseq_db.records import Provenance

TABLE = Path(__file__).parents[1] / "data" / "best_codes.jsonl"
# How the origins of shipped codes begin.
ORIGINS = ("shipped:", "published:")
_MOST_TAPS_SCORED_AT_ONCE = 256


@lru_cache(maxsize=2)
def _read(path: Path, modified_at: int) -> bytes:
    return path.read_bytes()


def contents(path: Path) -> bytes:
    return _read(path, path.stat().st_mtime_ns)


def digest_of(table: bytes, seed: int = 0) -> str:
    """It is taken at every start, and only has to tell one release's table from another's."""
    return f"{len(table)}:{zlib.crc32(table, seed):08x}"


def hints_for(lengths: Collection[int]) -> dict[str, Hints]:
    """By the code, as the database holds it. Parsing every line in full would take longer than most queries."""
    length = b"%d" % min(lengths) if len(lengths) == 1 else b"[0-9]+"
    pattern = rb'\{"n": (%b), "taps": [0-9]+, "alphabet": 2, "code": "([^"]+)".*"hints": (.+)\}' % length
    texts = {code.decode(): hints for n, code, hints in re.findall(pattern, contents(TABLE)) if int(n) in lengths}
    return dict(zip(texts, json.loads(b"[%b]" % b",".join(texts.values())), strict=True))


def to_store(entries: Sequence[Entry]) -> list[Unscored]:
    return as_stored(
        [Unscored(code, shared_problem(code.n, taps, code.alphabet, loss=found.loss)) for code, taps, found in entries]
    )


def _discoveries(table: bytes) -> list[Finding]:
    entries = [
        Entry(item.code, taps, Provenance(f"published:{name}", item.source, item.note, published=True))
        for name, item in PUBLISHED.items()
        for taps in (item.code.n, 3 * item.code.n)
    ]
    lines = [json.loads(line) for line in table.splitlines()]
    hints = [None] * len(entries) + [line.get("hints") for line in lines]
    entries += map(entry_of, lines)
    asked = to_store(entries)
    guesses = {
        one: loading_for(own, one.problem.taps / one.code.n, one.problem.loss)
        for one, own, entry in zip(asked, hints, entries, strict=True)
        if one.problem.taps <= _MOST_TAPS_SCORED_AT_ONCE or entry.provenance.proven
    }
    scored = dict(zip(guesses, score(list(guesses), list(guesses.values())), strict=True))
    return [(scored.get(one, one), entry.provenance) for one, entry in zip(asked, entries, strict=True)]


def installed(connection: Connection) -> set[str]:
    return set(connection.scalars(select(ShipmentRow.digest)))


def install(store: Database) -> None:
    """Add this release's codes, once. Nothing that the database already holds is removed or credited anew."""
    table = contents(TABLE)
    digest = digest_of(table, zlib.crc32(" ".join(PUBLISHED).encode()))

    with store.read() as connection:
        earlier = installed(connection)
    if digest in earlier:
        return
    with stage("Installing the shipped codes"):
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
