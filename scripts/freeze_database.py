"""Write a small database of the current schema to tests/data, with what every later release must find in it."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

from gaseq_core import SearchConfig, search
from gaseq_core.engine.control import Control
from gaseq_core.files.reading import read_bytes
from gaseq_core.workers import Workers
from gaseq_db import Board, Store, leaderboard, list_runs, record_search
from gaseq_db.boards.imports import import_readings
from gaseq_db.connection import schema
from gaseq_db.runs.claims import claim_new
from gaseq_db.runs.recorded_search import run_claimed

PATH = Path(__file__).parents[1] / "tests" / "data" / f"schema-{schema.HEAD}.db"
COMMON = {"seed": 1, "keep": 3}
FINISHED = [
    {"n": 11, "algorithm": "exhaustive", "taps": 33, "loss": 1.0},
    {"n": 9, "alphabet": "continuous", "generations": 2},
    {"n": 10, "algorithm": "random", "population": 20, "generations": 1, "taps": 15, "loss": 0.5},
    {"n": 8, "alphabet": 8, "generations": 1, "samples_per_chip": 2, "shape": "cpm", "doppler": 0.05},
]
# Short enough to reach the optimum however a machine rounds.
INTERRUPTED = {"n": 12, "algorithm": "gaseq", "population": 60, "elites": 10, "generations": 300}


def main() -> None:
    if PATH.exists():
        raise SystemExit(f"{PATH} exists, and a released database is never regenerated")
    with Store(PATH, with_shipped=False) as store:
        for options in FINISHED:
            record_search(store, SearchConfig.of(**options, **COMMON))
        control, claim = Control(), claim_new(store, SearchConfig.of(**INTERRUPTED, **COMMON))
        run_claimed(store, claim, Workers(), control, lambda report, _: report.generation == 3 and control.stop())
        import_readings(store, [read_bytes("code,label\nbarker13,Zoë's =note\nfrank:16,Frank\n".encode(), "codes.csv")])
        boards = [Board(alphabet=alphabet) for alphabet in (2, 4, 0)]
        codes = [(stored.figures, stored.provenance) for board in boards for stored in leaderboard(store, board, None)]
        expected = {
            "runs": [run.to_json() for run in list_runs(store)],
            "codes": [[f.code.n, f.taps, f.code.alphabet, str(f.code), found.label] for f, found in codes],
            "resumed": {claim.run_id: search(**INTERRUPTED, **COMMON).best.figures.scr},
        }
    with closing(sqlite3.connect(PATH)) as connection:
        connection.execute("VACUUM")
    PATH.with_suffix(".json").write_text(json.dumps(expected, indent=1) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
