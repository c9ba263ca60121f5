"""Who has the credit for a code, and what is proven of it. Both follow the code from one question to another."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, FromClause, Select, select

from gaseq_core.maths.figures import Figures, beats
from gaseq_core.ranking.adaptation import ADAPTED
from gaseq_core.ranking.candidates import Construction
from gaseq_db.boards import shipped
from gaseq_db.boards.insertion import batched, stored_class_keys
from gaseq_db.connection.database import Database
from gaseq_db.models import LARGEST_ID, CodeRow, DiscoveryRow
from gaseq_db.problem_columns import PROBLEM_COLUMNS, stored_problem
from gaseq_db.records import Provenance, StoredCode

# Raise the number when adaptation gets better, and each question is adapted to anew.
BY_ADAPTATION = Provenance(f"{ADAPTED}:1", ADAPTED, "from the nearest known codes and chirps")
FIRST_UNSAVED = 2 * LARGEST_ID  # the id of an adapted code that has no row, past those of the shipped tables' lines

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
    return [codes.c[name] for name in PROBLEM_COLUMNS]


def discoveries(*columns: Any) -> Select[Any]:
    """Rows that `Provenance.from_row` takes."""
    return select(DiscoveryRow, *_conditions_in(CodeRow.table), *columns).join_from(DiscoveryRow, CodeRow)


def _follows(proof: Any, figures: Figures) -> bool:
    """Whether the proof's enumeration took in every code and filter that is asked about, and its score is met."""
    return stored_problem(proof).includes(figures.problem) and not beats(proof.scr, figures.score)


def credit(connection: Connection, scored: Sequence[tuple[Figures, int | Construction]]) -> list[StoredCode]:
    """Each code's figures, given with its formula or the id of any of its rows, joined to its credit and its proofs."""
    credited: dict[int | Construction, Provenance] = {}
    row_ids, proofs = [], defaultdict(list)
    for _, origin in scored:
        if isinstance(origin, Construction):
            credited[origin] = Provenance(f"formula:{origin.name}", origin.name, origin.details)
        elif origin > LARGEST_ID:
            credited[origin] = BY_ADAPTATION if origin >= FIRST_UNSAVED else shipped.provenance_of(origin)
        else:
            row_ids.append(origin)
    finders = select(CodeRow.id.label("asked"), DiscoveryRow, *_conditions_in(_found_as))
    finders = finders.join_from(CodeRow, DiscoveryRow, CREDITED).join(_found_as, _found_as.c.id == DiscoveryRow.code_id)
    proven = (
        select(CodeRow.id, *_conditions_in(_same_class), _same_class.c.scr)
        .join_from(CodeRow, _same_class, _same_class.c.class_key == CodeRow.class_key)
        .join(DiscoveryRow, DiscoveryRow.code_id == _same_class.c.id)
        .where(DiscoveryRow.proven, DiscoveryRow.max_loss.is_(None))
    )
    for batch in batched(row_ids):
        for row in connection.execute(finders.where(CodeRow.id.in_(batch))):
            credited[row.asked] = Provenance.from_row(row)
        for proof in connection.execute(proven.where(CodeRow.id.in_(batch))):
            proofs[proof.id].append(proof)

    def is_proven(figures: Figures, origin: int | Construction) -> bool:
        found = credited[origin]
        if isinstance(origin, int) and origin > LARGEST_ID:  # it has no row, and so no score to go by
            return found.proven and found.problem == figures.problem
        return any(_follows(proof, figures) for proof in proofs[origin])

    return [
        StoredCode(figures, credited[origin], is_proven(figures, origin))
        for figures, origin in scored
        if origin in credited  # another process may have just removed it
    ]


def finders_of(store: Database, figures: Figures) -> list[Provenance]:
    """Everyone who came up with a stored code, under any question or alphabet, the credited one first."""
    with store.read() as connection:
        query = discoveries().where(CodeRow.class_key.in_(list(stored_class_keys(connection, [figures.code]))))
        rows = connection.execute(query.order_by(DiscoveryRow.published.desc(), DiscoveryRow.id)).all()
    finders: dict[object, Provenance] = {}
    for found in map(Provenance.from_row, rows):
        # A publication or a file is one finder, under however many questions it was stored.
        finders.setdefault((found.origin, found.algorithm and found.problem), found)
    return list(finders.values())
