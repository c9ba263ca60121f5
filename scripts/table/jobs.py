"""Running the table's searches, one on each core, with a journal from which an interrupted build continues."""

import csv
import json
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from itertools import groupby
from multiprocessing import get_context
from pathlib import Path
from typing import NamedTuple

from gaseq_core import Code, SearchConfig
from gaseq_core.codes.code import BINARY, CONTINUOUS
from gaseq_core.engine.search import Search
from gaseq_core.maths.evaluation import evaluate_each
from gaseq_core.maths.figures import beats
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import Workers
from gaseq_db.boards.table_lines import TableLine, as_shipped, read_line, write_line
from gaseq_db.models import now
from gaseq_db.records import Provenance
from scripts.table.records import LONGEST_SHORT, Records, rate

BENCHMARKS = Path(__file__).parents[2] / "benchmarks"
# Up to this length, fresh seeds are tried until none of a length's questions gains by this factor.
LONGEST_SETTLED, WORTH_MORE_SEEDS = 128, 1.02

Rated = list[tuple[TableLine, dict[Problem, float]]]


class Attempt(NamedTuple):
    """`seconds` are of CPU time, so a busy machine builds the same table. With None, it enumerates."""

    question: Problem
    seed: int
    seconds: float | None
    starts: Callable[[Problem], list[Code]] | None = None  # called as late as possible, to see the latest finds
    target: float | None = None
    label: str | None = None
    method: Callable[["Attempt", list[Code]], list[TableLine]] | None = None  # in place of `search`


Steps = Iterator[tuple[str, list[Attempt]]]


def settling(records: Records, questions: list[Problem], seed: int, seconds: float) -> Steps:
    """Searches from scratch, which find the codes that are unlike those of the lengths around."""
    questions = [asked for asked in questions if asked.n <= LONGEST_SETTLED]
    while questions:
        before, seed = {asked: records.score(asked) for asked in questions}, seed + 10**6
        yield "settling", [Attempt(asked, seed + asked.n, seconds) for asked in questions]
        gained = {asked.n for asked in questions if records.score(asked) > WORTH_MORE_SEEDS * before[asked]}
        questions = [asked for asked in questions if asked.n in gained]


def lagging(records: Records, targets: str, seed: int) -> list[Attempt]:
    """More time for the questions that are below a benchmark's reference score, which only says when to stop."""
    jobs = []
    for row in csv.DictReader((BENCHMARKS / targets).read_text(encoding="utf-8").splitlines()):
        asked = Problem.of(int(row["n"]), int(row["taps"]), row.get("alphabet", BINARY), loss=float(row["loss_db"]))
        if records.score(asked) < float(row["scr"]):
            jobs.append(Attempt(asked, seed, 30, target=float(row["scr"])))
    return jobs


def config_of(job: Attempt, starts: list[Code]) -> SearchConfig:
    asked = job.question
    shared = asked.typed_options() | {"seed": job.seed}
    if job.seconds is None:
        return SearchConfig.of(asked.n, algorithm="exhaustive", keep=1, **shared)
    # One island spends a short search on whole restarts.
    islands = None if asked.alphabet == CONTINUOUS or asked.periodic else 1
    keep = 8 if asked.n <= LONGEST_SHORT and asked.alphabet == BINARY else 1
    return SearchConfig.of(asked.n, seconds=1e6, target=job.target, keep=keep, init=starts, islands=islands, **shared)


def search(job: Attempt, starts: list[Code]) -> list[TableLine]:
    config = config_of(job, starts)
    running, start = Search(config, Workers(1)), time.process_time()
    for _ in running:
        if job.seconds is not None and time.process_time() - start > job.seconds:
            break
    result, asked = running.result(), config.problem
    more = {"label": job.label, "found_at": now(), "proven": bool(result.proven)}
    return [
        TableLine(as_shipped(find.figures.code, asked), asked, Provenance.of_find(find, config, "", **more))
        for find in result.proven[:1] or result.top
    ]


def gains_on(line: TableLine, known: TableLine | None) -> bool:
    """Whether it answers its question better than the line that is known, if there is one."""
    if known is None:
        return True
    new, old = evaluate_each([line.code, known.code], [line.problem] * 2)
    return beats(new.score, old.score)


def _by_length(entries: list[TableLine]) -> Iterator[list[TableLine]]:
    return (list(group) for _, group in groupby(entries, lambda entry: (entry.code.n, entry.code.alphabet)))


def _run(job: Attempt, starts: list[Code]) -> Rated:
    return [pair for group in _by_length((job.method or search)(job, starts)) for pair in rate(group)]


class Runner:
    def __init__(self, records: Records, journal: Path, processes: int) -> None:
        self.records, self._processes = records, processes
        self._pool = ProcessPoolExecutor(processes, get_context("spawn"))
        self._done: set[str] = set()
        self.lines: set[str] = set()
        text = journal.read_text(encoding="utf-8") if journal.exists() else ""
        whole = text[: text.rfind("\n") + 1]  # a kill can leave half a line
        for key, finds in map(json.loads, whole.splitlines()):
            self._done.add(key)
            self.lines.update(line for line, _ in finds)
            records.offer(
                (read_line(line), {Problem.from_json(asked): scr for asked, scr in scores}) for line, scores in finds
            )
        self._journal = journal.open("a", encoding="utf-8")
        self._journal.truncate(len(whole))

    def take_in(self, entries: Iterable[TableLine]) -> None:
        """Add codes that come from no job."""
        new = [entry for entry in entries if write_line(entry) not in self.lines]
        for rated in self._pool.map(rate, _by_length(new)):
            self._note("given", rated)

    def run(self, step: str, jobs: Iterable[Attempt]) -> None:
        running: dict[Future[Rated], tuple[str, Problem]] = {}
        improved = []

        def collect(most: int) -> None:
            while len(running) > most:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    key, asked = running.pop(future)
                    before = self.records.score(asked)
                    self._note(key, future.result())
                    improved.append(self.records.score(asked) > before * 1.0001)

        for job in jobs:
            if (key := f"{step}: {job.question}, seed {job.seed}") not in self._done:
                collect(self._processes)
                starts = job.starts(job.question) if job.starts else []
                running[self._pool.submit(_run, job._replace(starts=None), starts)] = key, job.question
        collect(0)
        if improved:
            print(f"{time.strftime('%H:%M')} {step}: {sum(improved)} of {len(improved)} searches gained", flush=True)

    def _note(self, key: str, rated: Rated) -> None:
        kept = self.records.offer(rated)
        finds = [
            (write_line(entry), [(asked.to_json(), scr) for asked, scr in rating.items()])
            for entry, rating in rated
            if entry in kept
        ]
        print(json.dumps([key, finds]), file=self._journal, flush=True)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)
        self._journal.close()
