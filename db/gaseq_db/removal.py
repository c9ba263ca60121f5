"""Undoing an import or a run. Shipped codes, others' finds and runs that are still going always stay."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import Connection, delete, exists, select

from gaseq_core.codes.code import Code
from gaseq_core.errors import InputError, excerpt
from gaseq_core.progress import track
from gaseq_db.boards import shipped
from gaseq_db.boards.credit import BY_ADAPTATION
from gaseq_db.boards.insertion import batched, stored_class_keys
from gaseq_db.boards.sources import caseless
from gaseq_db.connection.database import Database
from gaseq_db.errors import NotFound
from gaseq_db.models import CodeRow, DiscoveryRow, GenerationRow, RunRow, among
from gaseq_db.records import RUNNING, SEARCH_SOURCE
from gaseq_db.runs.checkpoints import drop_checkpoints
from gaseq_db.runs.queries import run_row, status_of

_SOURCES_SUGGESTED = 5
_FINDS = select(
    DiscoveryRow.id, DiscoveryRow.code_id, DiscoveryRow.run_id, DiscoveryRow.origin, CodeRow.class_key, CodeRow.n
).join_from(DiscoveryRow, CodeRow)


class UnknownSource(NotFound):
    def __init__(self, source: str, message: str) -> None:
        super().__init__(message)
        self.source = source


@dataclass(frozen=True)
class Selection:
    """What to remove. A source is named in full, in any letter case, and `run 14` is that run."""

    runs: Sequence[int] = ()
    sources: Sequence[str] = ()
    codes: Sequence[Code] = ()

    def __post_init__(self) -> None:
        if not (self.runs or self.sources or self.codes):
            raise InputError("say what to remove: --run ID, --source NAME, or codes")


@dataclass(frozen=True)
class Removal:
    """What goes, and how many of the selected codes stay for each reason.

    `credits` counts the codes that stay but are no longer put down to a removed run or source.
    """

    codes: int
    lengths: tuple[int, ...]
    runs: tuple[int, ...]
    credits: int
    kept_shipped: int
    kept_found_by_others: int
    kept_running: tuple[int, ...]

    @property
    def is_empty(self) -> bool:
        return not (self.codes or self.runs or self.credits)


def _finds_from(connection: Connection, source: str) -> Sequence[Any]:
    names = connection.scalars(select(DiscoveryRow.source).where(DiscoveryRow.run_id.is_(None)).distinct()).all()
    wanted = caseless(source.strip())
    if wanted == SEARCH_SOURCE and SEARCH_SOURCE not in map(caseless, names):
        raise NotFound("searches are removed one run at a time: `gaseq runs` lists their ids")
    if not (named := [name for name in names if name == source] or [n for n in names if caseless(n) == wanted]):
        near = [repr(name) for name in sorted(names) if wanted in caseless(name)][:_SOURCES_SUGGESTED]
        advice = f"did you mean {' or '.join(near)}?" if near else "`gaseq leaderboard` shows the sources"
        raise UnknownSource(source, f"no code comes from a source named {excerpt(source)}; {advice}")
    return connection.execute(_FINDS.where(DiscoveryRow.source.in_(named), DiscoveryRow.run_id.is_(None))).all()


def _plan(connection: Connection, selection: Selection) -> tuple[Removal, list[Any]]:
    """What would happen, and the discoveries that would go."""
    run_ids, selected = set(selection.runs), list[Any]()
    for source in selection.sources:
        if run := re.fullmatch(r"\s*run\s*([0-9]{1,10})\s*", source, re.IGNORECASE):
            run_ids.add(int(run[1]))
        else:
            selected += _finds_from(connection, source)
    unfinished = connection.execute(select(RunRow).where(RunRow.status == RUNNING))
    running = {row.id for row in unfinished if status_of(row) == RUNNING}
    ended = {run_row(connection, run_id).id for run_id in run_ids} - running
    selected += connection.execute(_FINDS.where(among(DiscoveryRow.run_id, ended))).all()
    named = stored_class_keys(connection, selection.codes)
    # By the class key, or by the code if it was named, since that counts once under however many alphabets.
    finds_of: dict[bytes | Code, list[Any]] = defaultdict(list)
    for batch in batched(list(named.keys() | {find.class_key for find in selected})):
        for find in connection.execute(_FINDS.where(CodeRow.class_key.in_(batch))):
            finds_of[named.get(find.class_key, find.class_key)].append(find)
    if not finds_of and not run_ids:
        raise NotFound("that code is not stored" if len(selection.codes) == 1 else "none of those codes is stored")

    chosen = {find.id for find in selected if not find.origin.startswith(shipped.ORIGINS)}
    going, lengths, credits, kept_shipped, kept_shared, in_use = [], [], 0, 0, 0, run_ids & running
    for finds in finds_of.values():
        is_named = finds[0].class_key in named
        is_shipped = any(find.origin.startswith(shipped.ORIGINS) for find in finds)
        users = {find.run_id for find in finds} & running if is_named else set()
        own = finds if is_named and not (is_shipped or users) else [find for find in finds if find.id in chosen]
        # An adaptation that could not improve on a code only notes it, and does not keep it in the database.
        if own and not is_shipped and all(find in own or find.origin == BY_ADAPTATION.origin for find in finds):
            own = finds
        going += own
        in_use |= users
        if len(own) == len(finds):
            lengths.append(finds[0].n)
        else:
            credits += bool(own)
            kept_shipped += is_shipped
            kept_shared += not is_shipped
    kept = kept_shipped, kept_shared, tuple(sorted(in_use))
    return Removal(len(lengths), tuple(sorted(set(lengths))), tuple(sorted(ended)), credits, *kept), going


def plan_removal(store: Database, selection: Selection) -> Removal:
    """What `remove` would do now."""
    with store.read() as connection:
        return _plan(connection, selection)[0]


def remove(store: Database, selection: Selection) -> Removal:
    """Remove all of it in one transaction."""
    with store.write() as connection:
        removal, finds = _plan(connection, selection)
        has_a_finder = exists().where(DiscoveryRow.code_id == CodeRow.id)
        for batch in track("Removing codes", batched(finds)):
            connection.execute(delete(DiscoveryRow).where(DiscoveryRow.id.in_([find.id for find in batch])))
            connection.execute(delete(CodeRow).where(CodeRow.id.in_({find.code_id for find in batch}), ~has_a_finder))
        drop_checkpoints(connection, list(removal.runs))
        connection.execute(delete(GenerationRow).where(among(GenerationRow.run_id, removal.runs)))
        connection.execute(delete(RunRow).where(among(RunRow.id, removal.runs)))
    return removal
