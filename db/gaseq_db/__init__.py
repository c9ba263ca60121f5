"""The store. What `__all__` lists is the public API; docs/python-api.md describes it."""

from gaseq_core.files.code_tables import export
from gaseq_db.boards.board import Board
from gaseq_db.boards.ranking import best, leaderboard
from gaseq_db.boards.selection import choose_filter, design, trade_off
from gaseq_db.errors import StoreError
from gaseq_db.records import StoredCode, StoredRun
from gaseq_db.runs.queries import get_run, list_runs
from gaseq_db.runs.recorded_search import record_search
from gaseq_db.store import Store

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
