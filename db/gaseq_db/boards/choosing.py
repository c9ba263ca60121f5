"""From a question about a length to one stored code, with its filter."""

from gaseq_core.codes.code import BINARY
from gaseq_core.codes.objective import Objective, Taps
from gaseq_core.limits import MAX_SEARCH_LENGTH
from gaseq_core.receiver.filters import Filter, design_filter
from gaseq_db.boards.ranking import best_for
from gaseq_db.connection.database import Database
from gaseq_db.errors import NotFound
from gaseq_db.records import StoredCode


def require_best(store: Database, objective: Objective) -> StoredCode:
    stored = best_for(store, objective)
    if stored is None:
        hint = f"; `gaseq search {objective.n}` with the same options looks for one"
        raise NotFound(f"no code is stored for {objective}" + hint * (objective.n <= MAX_SEARCH_LENGTH))
    return stored


def choose_filter(
    store: Database,
    n: int,
    taps: Taps = None,
    *,
    alphabet: str | int = BINARY,
    max_loss: float | None = None,
    bits: int | None = None,
) -> Filter:
    """Under a cap, loading the record's filter competes with the best code that needs no loading."""
    # A good code under N taps is a fair one under more.
    record = best_for(store, Objective.of(n, taps, alphabet)) or require_best(store, Objective.of(n, None, alphabet))
    within = None if max_loss is None else best_for(store, Objective.of(n, taps, alphabet, max_loss))
    codes = [stored.figures.code for stored in (record, within) if stored]
    designs = [design_filter(code, taps, max_loss=max_loss, bits=bits) for code in codes]
    return max(designs, key=lambda design: design.figures.scr)
