"""The codes that every database starts with: the published ones, and the best that this project has found.

The table holds codes, provenance and hints, but no scores. Those are computed as it is installed, or for long codes
when a query first needs them.
"""

import json
import re
import unicodedata
import zlib
from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import Connection, insert, select

from gaseq_core.codes.code import Code
from gaseq_core.codes.named import PUBLISHED
from gaseq_core.codes.symmetry import canonical
from gaseq_core.codes.text_form import code_from_text, code_to_text
from gaseq_core.files.atomic import write_atomically
from gaseq_core.problems.problem import shared_problem
from gaseq_core.progress import stage
from gaseq_core.ranking.hints import Hints, compute_hints, loading_for
from gaseq_db.boards.insertion import Finding, Unscored, add_discoveries, canonical_twins, score
from gaseq_db.connection.database import Database
from gaseq_db.errors import StoreError
from gaseq_db.models import ShipmentRow
from gaseq_db.records import Provenance

TABLE = Path(__file__).parents[1] / "data" / "best_codes.jsonl"
SOURCE = "gaseq table"
# How the origins of shipped codes begin.
ORIGINS = ("shipped:", "published:")
_KEPT = (
    *("label", "published", "proven", "loss", "max_loss", "algorithm", "hyperparameters", "starting_codes"),
    *("seed", "generation", "visited_states", "seconds"),
)
_MOST_TAPS_SCORED_AT_ONCE = 256


class Entry(NamedTuple):
    """A line of the table. Its problem is that of its provenance, under `taps` taps.

    A published code keeps its `source`, and any other is credited to the table.
    """

    code: Code
    taps: int
    provenance: Provenance


def _fields(entry: Entry) -> dict[str, Any]:
    code, taps, found = entry
    line = {"n": code.n, "taps": taps, "alphabet": code.alphabet, "code": code_to_text(canonical(code, taps))}
    told = {name: getattr(found, name) for name in _KEPT} | {
        "source": found.source if found.published else None,
        "seconds": found.seconds and round(found.seconds, 2),
        "found_at": found.found_at and found.found_at.isoformat("T", "seconds"),
    }
    return line | {name: value for name, value in told.items() if value is not None and value is not False}


def _entry(line: dict[str, Any]) -> Entry:
    source = line.get("source", SOURCE)
    found = Provenance(
        origin=f"published:{source}" if line.get("published") else f"shipped:{line.get('max_loss')}",
        source=source,
        found_at=datetime.fromisoformat(line["found_at"]) if line.get("found_at") else None,
        **{name: line[name] for name in _KEPT if name in line},
    )
    return Entry(code_from_text(line["code"], line["alphabet"]), line["taps"], found)


def write_line(entry: Entry) -> str:
    """Without hints, which take long to compute."""
    return json.dumps(_fields(entry))


def read_line(text: str | bytes) -> Entry:
    return _entry(json.loads(text))


def read_table(path: Path) -> list[Entry]:
    return [read_line(line) for line in path.read_bytes().splitlines()]


def write_table(entries: Iterable[Entry], path: Path) -> None:
    """Write the entries in this order. Hints are computed for the codes that the file does not hold yet."""
    earlier = map(json.loads, path.read_bytes().splitlines() if path.exists() else [])
    hints = {(line["code"], line["alphabet"]): line["hints"] for line in earlier if "hints" in line}
    lines = [_fields(entry) for entry in entries]
    new = list({(line["code"], line["alphabet"]) for line in lines} - hints.keys())
    hints.update(zip(new, compute_hints([code_from_text(*key) for key in new]), strict=True))
    texts = (json.dumps(line | {"hints": hints[line["code"], line["alphabet"]]}) + "\n" for line in lines)
    write_atomically(path, "".join(texts).encode())


@lru_cache(maxsize=1)
def _read(path: Path, modified_at: int) -> bytes:
    return path.read_bytes()


def _table() -> bytes:
    return _read(TABLE, TABLE.stat().st_mtime_ns)


def hints_for(lengths: Collection[int], alphabet: int) -> dict[str, Hints]:
    """By the code, as the database holds it. Parsing every line in full would take longer than most queries."""
    length = b"%d" % min(lengths) if len(lengths) == 1 else b"[0-9]+"
    pattern = rb'\{"n": (%b), "taps": [0-9]+, "alphabet": %d, "code": "([^"]+)".*"hints": (.+)\}' % (length, alphabet)
    texts = {code.decode(): hints for n, code, hints in re.findall(pattern, _table()) if int(n) in lengths}
    return dict(zip(texts, json.loads(b"[%b]" % b",".join(texts.values())), strict=True))


def _discoveries(table: bytes) -> list[Finding]:
    entries = [
        Entry(item.code, taps, Provenance(f"published:{name}", item.source, item.note, published=True))
        for name, item in PUBLISHED.items()
        for taps in (item.code.n, 3 * item.code.n)
    ]
    lines = [json.loads(line) for line in table.splitlines()]
    hints = [None] * len(entries) + [line.get("hints") for line in lines]
    entries += map(_entry, lines)
    twins = canonical_twins([(code, taps) for code, taps, _ in entries])
    asked = [
        Unscored(code, shared_problem(code.n, taps, code.alphabet, loss=found.loss))
        for code, (_, taps, found) in zip(twins, entries, strict=True)
    ]
    guesses = {
        one: loading_for(own, one.problem.taps / one.code.n, one.problem.loss)
        for one, own, entry in zip(asked, hints, entries, strict=True)
        if one.problem.taps <= _MOST_TAPS_SCORED_AT_ONCE or entry.provenance.proven or not one.code.is_binary
    }
    scored = dict(zip(guesses, score(list(guesses), list(guesses.values())), strict=True))
    return [(scored.get(one, one), entry.provenance) for one, entry in zip(asked, entries, strict=True)]


def _without_accents(found: Provenance) -> Provenance:
    def plain(text: str) -> str:
        return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()

    return replace(found, origin=plain(found.origin), source=plain(found.source))


def install(store: Database) -> None:
    """Add this release's codes, once. Nothing that the database already holds is removed or credited anew."""
    table = _table()
    # It is taken at every start, and only has to tell one release's table from another's.
    digest = f"{len(table)}:{zlib.crc32(table, zlib.crc32(' '.join(PUBLISHED).encode())):08x}"

    def installed(connection: Connection) -> list[str]:
        return list(connection.scalars(select(ShipmentRow.digest)))

    with store.read() as connection:
        earlier = installed(connection)
    if digest in earlier:
        return
    with stage("Installing the shipped codes"):
        discoveries = _discoveries(table)
    if not store.holds_any_text:
        discoveries = [(finding, _without_accents(found)) for finding, found in discoveries]
    try:
        with store.write(lambda waited: waited < (2 if earlier else 60)) as connection:
            if digest not in installed(connection):
                add_discoveries(connection, discoveries)
                connection.execute(insert(ShipmentRow), {"digest": digest})
    except StoreError:
        # With an earlier table the database is usable as it is, though busy or open to this user only for reading.
        if not earlier:
            raise
