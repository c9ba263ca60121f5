"""The codes that gaseq ships: the published ones, and the best that this project has found.

The tables hold codes, provenance and hints, but no scores. Those are computed as short binary codes are installed, and
for the others when a query first needs them.

A database takes them in by *parts*, each once. The binary table is one part, which it gets as it is opened. The
polyphase one would slow every first start, so each of its lengths and alphabets is a part that waits to be asked for.
So is each length of the pairs, and of the periodic codes.
A database that is read-only or busy cannot take one. Its rankings get those codes straight from the table.
"""

import json
import re
import zlib
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import lru_cache
from pathlib import Path

from sqlalchemy import Connection, insert, select

from gaseq_core.codes.code import BINARY, can_send
from gaseq_core.codes.named import PUBLISHED
from gaseq_core.problems.problem import Problem
from gaseq_core.progress import stage
from gaseq_core.ranking.candidates import Candidate
from gaseq_core.ranking.hints import Hints, loading_for
from gaseq_db.boards.insertion import Finding, Unscored, add_discoveries, as_stored, candidate_of, score
from gaseq_db.boards.table_lines import TableLine, entry_of, read_line
from gaseq_db.connection.database import Database
from gaseq_db.errors import StoreError
from gaseq_db.models import LARGEST_ID, ShipmentRow
from gaseq_db.records import Provenance

TABLE = Path(__file__).parents[1] / "data" / "best_codes.jsonl"
POLYPHASE_TABLE, PAIR_TABLE = TABLE.with_name("polyphase_codes.jsonl"), TABLE.with_name("pairs.jsonl")
PERIODIC_TABLE = TABLE.with_name("periodic.jsonl")
# The tables that wait to be asked for, by their places in `_waiting_table`.
POLYPHASE, PAIRS, PERIODIC = WAITING = range(3)
# How the origins of shipped codes begin.
ORIGINS = ("shipped:", "published:")
_MOST_TAPS_SCORED_AT_ONCE = 256
# Seconds to wait for the write lock: with no codes at all, with an earlier release's, and for a polyphase part.
_PATIENCE_WHEN_NEW, _PATIENCE_TO_RENEW, _PATIENCE_FOR_A_PART = 60, 2, 0.5
_OPENING = re.compile(rb'\{"n": ([0-9]+), "taps": [0-9]+, "alphabet": ([0-9]+)')


@lru_cache(maxsize=4)
def _read(path: Path, modified_at: int) -> bytes:
    return path.read_bytes()


def _contents(path: Path) -> bytes:
    return _read(path, path.stat().st_mtime_ns)


def _digest(table: bytes, seed: int = 0) -> str:
    """It is taken at every start, and only has to tell one release's table from another's."""
    return f"{len(table)}:{zlib.crc32(table, seed):08x}"


def hints_for(lengths: Collection[int]) -> dict[str, Hints]:
    """By the code, as the database holds it. Parsing every line in full would take longer than most queries."""
    length = b"%d" % min(lengths) if len(lengths) == 1 else b"[0-9]+"
    pattern = rb'\{"n": (%b), "taps": [0-9]+, "alphabet": 2, "code": "([^"]+)".*"hints": (.+)\}' % length
    texts = {code.decode(): hints for n, code, hints in re.findall(pattern, _contents(TABLE)) if int(n) in lengths}
    return dict(zip(texts, json.loads(b"[%b]" % b",".join(texts.values())), strict=True))


def _unscored(lines: Sequence[TableLine]) -> list[tuple[Unscored, Provenance]]:
    asked = as_stored([Unscored(code, problem) for code, problem, _ in lines])
    return [(one, line.provenance) for one, line in zip(asked, lines, strict=True)]


def _binary_findings(table: bytes) -> list[Finding]:
    lines = [
        TableLine(one.code, Problem(one.code.n, taps, one.code.alphabet), found)
        for name, one in PUBLISHED.items()
        for found in [Provenance(f"published:{name}", one.source, one.note, published=True)]
        for taps in (one.code.n, 3 * one.code.n)
    ]
    documents = list(map(json.loads, table.splitlines()))
    hints = [None] * len(lines) + [document.get("hints") for document in documents]
    findings = _unscored([*lines, *map(entry_of, documents)])
    guesses = {
        one: loading_for(own, one.problem.taps / one.code.n, one.problem.loss)
        for (one, found), own in zip(findings, hints, strict=True)
        if one.problem.taps <= _MOST_TAPS_SCORED_AT_ONCE or found.proven
    }
    scored = dict(zip(guesses, score(list(guesses), list(guesses.values())), strict=True))
    return [(scored.get(one, one), found) for one, found in findings]


def _installed(connection: Connection) -> set[str]:
    return set(connection.scalars(select(ShipmentRow.digest)))


def _install(store: Database, parts: Collection[str], findings: Sequence[Finding], patience: float) -> None:
    """Nothing that the database already holds is removed or credited anew."""
    with store.write(lambda waited: waited < patience) as connection:
        if missing := set(parts) - _installed(connection):  # another process may have got here first
            add_discoveries(connection, findings)
            connection.execute(insert(ShipmentRow), [{"digest": name} for name in sorted(missing)])


def install(store: Database) -> None:
    """Add this release's published and binary codes."""
    table = _contents(TABLE)
    part = _digest(table, zlib.crc32(" ".join(PUBLISHED).encode()))
    with store.read() as connection:
        if part in (earlier := _installed(connection)):
            return
    with stage("Installing the shipped codes"):
        findings = _binary_findings(table)
    try:
        _install(store, [part], findings, _PATIENCE_TO_RENEW if earlier else _PATIENCE_WHEN_NEW)
    except StoreError:
        # With an earlier table the database is usable as it is, though busy or open to this user only for reading.
        if not earlier:
            raise


@lru_cache(maxsize=3)
def _indexed(table: bytes) -> tuple[list[bytes], str, dict[tuple[int, int], list[int]]]:
    """The lines, the digest, and the numbers of each part's lines by length and alphabet."""
    parts = defaultdict(list)
    for number, opening in enumerate(_OPENING.finditer(table)):
        parts[int(opening[1]), int(opening[2])].append(number)
    return table.splitlines(), _digest(table), parts


def table_for(problem: Problem) -> int:
    return PERIODIC if problem.periodic else PAIRS if problem.train > 1 else POLYPHASE


def _waiting_table(table: int) -> tuple[list[bytes], str, dict[tuple[int, int], list[int]]]:
    return _indexed(_contents((POLYPHASE_TABLE, PAIR_TABLE, PERIODIC_TABLE)[table]))


def waiting_parts(
    store: Database, lengths: Collection[int] | None, alphabet: int, table: int = POLYPHASE
) -> list[tuple[int, int]]:
    """The length and alphabet of each part that this alphabet can send."""
    if (alphabet == BINARY and table == POLYPHASE) or not store.with_shipped:
        return []
    parts = _waiting_table(table)[2]
    return [(n, own) for n, own in parts if (lengths is None or n in lengths) and can_send(alphabet, own)]


def has_line_for(store: Database, problem: Problem) -> bool:
    lines, _, parts = _waiting_table(table_for(problem))
    own = parts.get((problem.n, problem.alphabet), ()) if store.with_shipped else ()
    return any(read_line(lines[number]).problem == problem for number in own)


def provenance_of(candidate_id: int) -> Provenance:
    """Of a candidate that came straight from the table. Its id is past that of any row, by the number of its line."""
    number, table = divmod(candidate_id - LARGEST_ID - 1, len(WAITING))
    return read_line(_waiting_table(table)[0][number]).provenance


def provide(
    store: Database, lengths: Collection[int], alphabet: int, table: int = POLYPHASE
) -> list[tuple[Candidate, Provenance]]:
    """Install the codes of these lengths that the alphabet can send. Return any that the database could not take."""
    if not (wanted := waiting_parts(store, lengths, alphabet, table)):
        return []
    with store.read() as connection:
        installed = _installed(connection)
    lines, digest, parts = _waiting_table(table)
    missing = {name: parts[n, own] for n, own in wanted if (name := f"{digest}:{n}:{own}") not in installed}
    # One that has no shipped code at all was made without them, and is now open only for reading.
    if not missing or not installed:
        return []
    numbers = [number for part in missing.values() for number in part]
    with stage("Installing the shipped codes of these lengths"):
        findings = _unscored([read_line(lines[number]) for number in numbers])
        # A proof counts only with the score that it proves.
        scored = [(score([one])[0] if found.proven else one, found) for one, found in findings]
        try:
            _install(store, missing, scored, _PATIENCE_FOR_A_PART)
        except StoreError:
            ids = (LARGEST_ID + 1 + len(WAITING) * number + table for number in numbers)
            return [(candidate_of(own, *one), found) for own, (one, found) in zip(ids, findings, strict=True)]
    return []
