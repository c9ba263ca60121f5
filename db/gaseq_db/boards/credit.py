"""Who has the credit for a code, and what is proven of it. Both follow the code from one question to another."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, FromClause, Select, select

from gaseq_core.maths.figures import Figures, beats
from gaseq_core.problems.conditions import Conditions
from gaseq_core.problems.problem import Problem
from gaseq_db.boards import shipped_polyphase
from gaseq_db.boards.insertion import batched, stored_class_keys
from gaseq_db.connection.database import Database
from gaseq_db.models import LARGEST_ID, PROBLEM_COLUMNS, CodeRow, DiscoveryRow
from gaseq_db.records import FOUND_UNDER, Provenance, StoredCode

_same_class, _finder, _found_as = CodeRow.table.alias(), DiscoveryRow.table.alias(), CodeRow.table.alias()
# A publication has the credit for a code, and otherwise its first finder.
CREDITED = DiscoveryRow.id == (
    select(_finder.c.id)
    .join(_same_class, _same_class.c.id == _finder.c.code_id)
    .where(_same_class.c.class_key == CodeRow.class_key)
    .order_by(_finder.c.published.desc(), _finder.c.id)
    .limit(1)
    .correlate(CodeRow)
    .scalar_subquery()
)


def _conditions_in(codes: FromClause) -> list[Any]:
    """The columns that a provenance takes from its code's row."""
    return [codes.c[name] for name in FOUND_UNDER if name in PROBLEM_COLUMNS]


def discoveries(*columns: Any) -> Select[Any]:
    """Rows that `Provenance.from_row` takes."""
    return select(DiscoveryRow, *_conditions_in(CodeRow.table), *columns).join_from(DiscoveryRow, CodeRow)


def _follows(proof: Any, figures: Figures, asked: Conditions) -> bool:
    """Whether the proof's enumeration took in every code and filter that is asked about, and its score is met."""
    is_covered = Problem.among(proof._mapping).includes(Problem.under(asked, figures.code.n))
    return is_covered and not beats(proof.scr, figures.scr)


def credit(connection: Connection, scored: Sequence[tuple[Figures, int]], asked: Conditions) -> list[StoredCode]:
    """Each code's figures, given with the id of any of its rows, joined to its credit and its proofs."""
    credited = {row_id: shipped_polyphase.provenance_of(row_id) for _, row_id in scored if row_id > LARGEST_ID}
    proofs = defaultdict(list)
    finders = select(CodeRow.id.label("asked"), DiscoveryRow, *_conditions_in(_found_as))
    finders = finders.join_from(CodeRow, DiscoveryRow, CREDITED).join(_found_as, _found_as.c.id == DiscoveryRow.code_id)
    proven = (
        select(CodeRow.id, *(_same_class.c[name] for name in PROBLEM_COLUMNS), _same_class.c.scr, DiscoveryRow.max_loss)
        .join_from(CodeRow, _same_class, _same_class.c.class_key == CodeRow.class_key)
        .join(DiscoveryRow, DiscoveryRow.code_id == _same_class.c.id)
        .where(DiscoveryRow.proven)
    )
    for batch in batched([row_id for _, row_id in scored if row_id <= LARGEST_ID]):
        for row in connection.execute(finders.where(CodeRow.id.in_(batch))):
            credited[row.asked] = Provenance.from_row(row)
        for proof in connection.execute(proven.where(CodeRow.id.in_(batch))):
            proofs[proof.id].append(proof)
    return [
        StoredCode(figures, credited[row_id], any(_follows(proof, figures, asked) for proof in proofs[row_id]))
        for figures, row_id in scored
        if row_id in credited  # another process may have just removed it
    ]


def finders_of(store: Database, figures: Figures) -> list[Provenance]:
    """Everyone who came up with a stored code, under any question or alphabet, the credited one first."""
    with store.read() as connection:
        query = discoveries().where(CodeRow.class_key.in_(list(stored_class_keys(connection, [figures.code]))))
        rows = connection.execute(query.order_by(DiscoveryRow.published.desc(), DiscoveryRow.id)).all()
    finders: dict[object, Provenance] = {}
    for found in map(Provenance.from_row, rows):
        question = tuple(getattr(found, name) for name in FOUND_UNDER if name in PROBLEM_COLUMNS)
        # A publication or a file is one finder, under however many questions it was stored.
        finders.setdefault((found.origin, found.algorithm and question), found)
    return list(finders.values())
