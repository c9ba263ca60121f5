"""Regenerate the shipped table of best codes: `make table`.

It works in a database of its own that starts empty, so no search sees a published or shipped code. Run it again
to continue after an interruption, or with a higher --rounds to search on. A code in the present table that the
searches fail to match stays there.
"""

import argparse
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from statistics import median
from typing import NamedTuple

from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.codes.figures import TIE, beats, scr
from gaseq_core.codes.objective import Objective
from gaseq_core.engine.control import Control
from gaseq_core.engine.slices import LocalPool
from gaseq_db import Store
from gaseq_db.boards import shipped
from gaseq_db.boards.ranking import best_for, best_scr, finders_of, starting_codes
from gaseq_db.runs.sweeping import Job, Sweep

LENGTHS = range(2, 257)
FEATURED_LENGTHS = (13, 16, 32, 59, 64, 100, 128)
FEATURED_OBJECTIVES = ({}, {"taps": "3N"}, {"max_loss": 1.0}, {"alphabet": "continuous"}, {"alphabet": 4})
LONGEST_FEATURED_PROOF = 16
LONGEST_FROM_NOISE = 64
KEEP = 8
NEIGHBOURHOOD = 6


class Line(NamedTuple):
    scr: float
    text: str


def read_table(path: Path) -> dict[Objective, Line]:
    table = {}
    for text in path.read_text().splitlines(keepends=True) if path.exists() else []:
        code, taps, found = shipped.read_line(text)
        table[Objective(code.n, taps, code.alphabet, found.max_loss)] = Line(scr(code, taps), text)
    return table


def unmatched(store: Store, table: dict[Objective, Line]) -> dict[Objective, Line]:
    return {key: line for key, line in table.items() if beats(line.scr, best_scr(store, key))}


def run(store: Store, jobs: list[Job]) -> None:
    with closing(LocalPool()) as pool:
        for outcome in Sweep(store, jobs, pool, Control()).run():
            if outcome.failure:
                raise SystemExit(outcome.failure)


def score(store: Store, n: int) -> float:
    return best_scr(store, Objective(n, n)) or 0.0


def search_afresh(store: Store, lengths: list[int], seed: int, effort: float, least_seconds: float = 0) -> None:
    configs = [SearchConfig.of(n, seed=seed, seconds=max(effort * n, least_seconds), keep=KEEP) for n in lengths]
    run(store, [Job.of(config) for config in configs])


def ask_the_papers_algorithm(store: Store, lengths: list[int]) -> None:
    """It starts from noise, so at short lengths it can meet a code that is far from any chirp."""
    short = [n for n in lengths if n <= LONGEST_FROM_NOISE]
    run(
        store, [Job.of(SearchConfig.of(n, algorithm="gaseq", seed=seed, keep=KEEP)) for n in short for seed in range(5)]
    )


def pass_on(store: Store, lengths: list[int], seed: int) -> None:
    """Go up and down the lengths, each starting from its neighbours' best codes, until nothing improves."""
    pending, passes = lengths, 0
    while pending:
        before = {n: score(store, n) for n in pending}
        ordered = sorted(pending, reverse=passes % 2 == 1)
        for start in range(0, len(ordered), 4):
            configs = [
                SearchConfig.of(
                    n, seed=seed + passes, seconds=n / 200, keep=KEEP, init=starting_codes(store, Objective(n, n), True)
                )
                for n in ordered[start : start + 4]
            ]
            run(store, [Job.of(config, "best") for config in configs])
        improved = [n for n in pending if beats(score(store, n), before[n])]
        print(f"  pass {passes + 1} improved {len(improved)} of {len(pending)} lengths", flush=True)
        pending = [n for n in lengths if any(0 < abs(n - other) <= NEIGHBOURHOOD for other in improved)]
        passes += 1


def laggards(store: Store, lengths: list[int]) -> list[int]:
    """The third of the lengths that stand lowest against their neighbours of the same parity."""
    scores = {n: score(store, n) for n in lengths}
    standing = {n: scores[n] / median(scores[m] for m in range(n - 12, n + 13, 2) if m in scores) for n in lengths}
    return sorted(sorted(lengths, key=standing.__getitem__)[: len(lengths) // 3])


def featured_configs(seed: int) -> list[SearchConfig]:
    configs = []
    for options in FEATURED_OBJECTIVES:
        for n in FEATURED_LENGTHS:
            provable = "alphabet" not in options and n <= LONGEST_FEATURED_PROOF
            how = {"algorithm": "exhaustive", "seed": 0} if provable else {"seed": seed, "seconds": n / 4}
            configs.append(SearchConfig.of(n, keep=KEEP, **options, **how))
    return configs


def borrow_from_plain(store: Store, seed: int) -> None:
    """The best plain codes are four-phase codes too, and do well under longer filters."""
    configs = [
        SearchConfig.of(
            n, seed=seed, seconds=n / 16, keep=KEEP, init=starting_codes(store, Objective(n, n), True), **options
        )
        for options in ({"taps": "3N"}, {"alphabet": 4})
        for n in FEATURED_LENGTHS
    ]
    run(store, [Job.of(config, "best") for config in configs])


def catch_up(store: Store, table: dict[Objective, Line], seed: int) -> None:
    """Give more time to the lengths that lag behind the present table. Its scores only tell a search when to stop."""
    behind = [(key.n, line.scr * (1 - TIE)) for key, line in unmatched(store, table).items() if key.is_plain]
    run(store, [Job.of(SearchConfig.of(n, seed=seed, seconds=n / 5, target=goal, keep=KEEP)) for n, goal in behind])


def write_table(store: Store, path: Path) -> None:
    lines, kept = [], unmatched(store, read_table(path))
    for objective in dict.fromkeys(
        [Objective(n, n) for n in LENGTHS] + [config.objective for config in featured_configs(0)]
    ):
        if objective in kept:
            lines.append(kept[objective].text)
        elif best := best_for(store, objective):
            # A proof says most, and after that a run that started from nothing, since its seed alone repeats it.
            runs = [found for found in finders_of(store, best.figures) if found.max_loss == objective.max_loss]
            found = min(runs or [best.provenance], key=lambda found: (not found.proven, found.starting_codes > 0))
            lines.append(shipped.table_line(replace(best, provenance=found)))
    path.write_text("".join(lines))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--db", default="table.db", help="the working database")
    parser.add_argument("--output", type=Path, default=shipped.TABLE)
    parser.add_argument("--prove", type=int, default=36, help="the longest length to enumerate")
    parser.add_argument("--rounds", type=int, default=3, help="odd rounds search every length, even ones the laggards")
    options = parser.parse_args()
    searched = [n for n in LENGTHS if n > options.prove]
    with Store(options.db, with_shipped=False) as store:
        proofs = [SearchConfig.of(n, algorithm="exhaustive", seed=0, keep=KEEP) for n in LENGTHS if n <= options.prove]
        run(store, [Job.of(config) for config in reversed(proofs)])
        ask_the_papers_algorithm(store, searched)
        for number in range(1, options.rounds + 1):
            print(f"round {number}", flush=True)
            seed = 1000 * number
            if number % 2:
                # Short lengths soon show their usual optimum, but can hide a rare code that takes seconds to meet.
                search_afresh(store, searched, seed, effort=1 / 40, least_seconds=6 if number > 1 else 0)
                run(store, [Job.of(config) for config in featured_configs(seed)])
            else:
                search_afresh(store, laggards(store, searched), seed, effort=1 / 20)
            pass_on(store, searched, seed + 1)
            write_table(store, options.output)
        seed = 1000 * options.rounds
        catch_up(store, read_table(options.output), seed + 500)
        pass_on(store, searched, seed + 501)
        borrow_from_plain(store, seed)
        write_table(store, options.output)


if __name__ == "__main__":
    main()
