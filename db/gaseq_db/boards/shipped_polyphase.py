"""The shipped polyphase codes. They would slow every first start, so a database takes them in as it is asked for them.

A *part* is the lines of one length and alphabet, and is installed once. A database that is read-only or busy cannot
take it. Its rankings get those codes straight from the table, so their answers are the same.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache

from sqlalchemy import insert

from gaseq_core.codes.code import BINARY, can_send
from gaseq_core.codes.text_form import code_to_text
from gaseq_core.progress import stage
from gaseq_core.ranking.candidates import Candidate
from gaseq_db.boards import shipped
from gaseq_db.boards.identity import class_key
from gaseq_db.boards.insertion import Unscored, add_discoveries
from gaseq_db.boards.table_lines import Entry, read_line
from gaseq_db.connection.database import Database
from gaseq_db.errors import StoreError
from gaseq_db.models import LARGEST_ID, ShipmentRow
from gaseq_db.records import Provenance

TABLE = shipped.TABLE.with_name("polyphase_codes.jsonl")
_LOCK_PATIENCE = 0.5
_OPENING = re.compile(rb'\{"n": ([0-9]+), "taps": [0-9]+, "alphabet": ([0-9]+)')


class _Table:
    def __init__(self, contents: bytes) -> None:
        self.lines, self.digest = contents.splitlines(), shipped.digest_of(contents)
        # The numbers of each part's lines, by length and alphabet.
        self.parts: dict[tuple[int, int], list[int]] = defaultdict(list)
        for number, opening in enumerate(_OPENING.finditer(contents)):
            self.parts[int(opening[1]), int(opening[2])].append(number)

    def parts_for(self, lengths: Collection[int] | None, alphabet: int) -> dict[str, list[int]]:
        """Those that the alphabet can send, by the names under which a database notes them."""
        return {
            f"{self.digest}:{n}:{own}": numbers
            for (n, own), numbers in self.parts.items()
            if (lengths is None or n in lengths) and can_send(alphabet, own)
        }

    def entries(self, numbers: Sequence[int]) -> list[Entry]:
        return [read_line(self.lines[number]) for number in numbers]


_indexed = lru_cache(maxsize=1)(_Table)


def _table() -> _Table:
    return _indexed(shipped.contents(TABLE))


def provenance_of(candidate_id: int) -> Provenance:
    """Of a candidate that came straight from the table. Its id is past that of any row, by the number of its line."""
    code, taps, found = read_line(_table().lines[candidate_id - LARGEST_ID - 1])
    return replace(found, taps=taps, alphabet=code.alphabet)


def provide(store: Database, lengths: Collection[int] | None, alphabet: int) -> list[Candidate]:
    """Install the codes of these lengths that the alphabet can send. Return any that the database could not take."""
    if alphabet == BINARY or not store.with_shipped:
        return []
    with store.read() as connection:
        installed = shipped.installed(connection)
    table = _table()
    missing = {name: numbers for name, numbers in table.parts_for(lengths, alphabet).items() if name not in installed}
    # One that has no shipped code at all was made without them, and is now open only for reading.
    if not missing or not installed:
        return []
    numbers = [number for part in missing.values() for number in part]
    with stage("Installing the shipped polyphase codes"):
        entries = table.entries(numbers)
        codes = shipped.to_store(entries)
        try:
            with store.write(lambda waited: waited < _LOCK_PATIENCE) as connection:
                add_discoveries(
                    connection, [(one, entry.provenance) for one, entry in zip(codes, entries, strict=True)]
                )
                # Another process may have got here first.
                if names := missing.keys() - shipped.installed(connection):
                    connection.execute(insert(ShipmentRow), [{"digest": name} for name in sorted(names)])
        except StoreError:
            return [_candidate(number, one) for number, one in zip(numbers, codes, strict=True)]
    return []


def _candidate(number: int, one: Unscored) -> Candidate:
    code, problem = one
    named = code.n, LARGEST_ID + 1 + number, class_key(code, problem), code.alphabet, code_to_text(code)
    return Candidate(*named, problem.taps, problem.loss, None, None, None, None, None)
