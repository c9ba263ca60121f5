"""The store. What `__all__` lists is the public API; docs/python-api.md describes it."""

from gaseq_core.files.code_tables import export
from gaseq_db.boards import ranking, selection
from gaseq_db.boards.board import Board
from gaseq_db.errors import StoreError
from gaseq_db.records import StoredCode, StoredRun
from gaseq_db.runs import queries, recorded_search
from gaseq_db.store import Store, with_default_store

best = with_default_store(ranking.best)
leaderboard = with_default_store(ranking.leaderboard)
choose_filter = with_default_store(selection.choose_filter)
design = with_default_store(selection.design)
trade_off = with_default_store(selection.trade_off)
get_run = with_default_store(queries.get_run)
list_runs = with_default_store(queries.list_runs)
record_search = with_default_store(recorded_search.record_search)

__all__ = [
    "Board",
    "Store",
    "StoreError",
    "StoredCode",
    "StoredRun",
    "best",
    "choose_filter",
    "design",
    "export",
    "get_run",
    "leaderboard",
    "list_runs",
    "record_search",
    "trade_off",
]
