"""A search of the skew-symmetric codes of one odd length, whose winners are then carried to the lengths around it.

The default search does the same for one length, among much else. Here one such search serves nine lengths.
"""

import time
from dataclasses import replace

import numpy as np

from gaseq_core import Code
from gaseq_core.algorithms.base import Population
from gaseq_core.algorithms.memetic.epoch import Epoch
from gaseq_core.algorithms.memetic.evolution import Evolution
from gaseq_core.algorithms.memetic.restarts import Planner, Standing, with_ageing
from gaseq_core.algorithms.scorer import WORK_PER_CALL, to_values
from gaseq_core.algorithms.snr_budget import true_fitness
from gaseq_core.arrays import Array
from gaseq_core.codes.code import BINARY
from gaseq_core.kernels.stream import new_stream, split_generator
from gaseq_core.problems.problem import Problem
from gaseq_db.boards.table_lines import TableLine, as_shipped
from gaseq_db.models import now
from gaseq_db.records import Provenance
from scripts.table.jobs import Attempt
from scripts.table.records import alike, binary_questions

LABEL = "evolved from skew-symmetric codes"
_REACH = 4
_MEMBERS = 64
_MOST_TRIES, _POLISH_TRIES = 400_000, 12_000
_PROPOSED = 4


class _Evolver:
    """Runs evolutions to their end, and counts the codes that they score."""

    def __init__(self, seed: int) -> None:
        self.stream, self.scored = new_stream(seed), 0

    def first_epoch(self, asked: Problem) -> Epoch:
        """From chirps, as the default search would draw it."""
        base = Planner(asked, _MEMBERS, 0, Standing({}, 0.0, 0.0, {}), split_generator(self.stream)).base
        return replace(base, origin="chirps", shifting=True)

    def run(self, asked: Problem, epoch: Epoch, donors: Array | None = None) -> Population:
        """The members, by their true score."""
        evolution = Evolution(asked, epoch, donors, self.stream)
        while not evolution.is_over:
            self.scored += evolution.advance(WORK_PER_CALL).scored
        rows = evolution.members().rows
        return Population(rows, true_fitness(asked, rows, np.array([epoch.loading]))).best_first()


def search_skew_symmetric(job: Attempt, _: list[Code]) -> list[TableLine]:
    asked, evolver, started = job.question, _Evolver(job.seed), time.process_time()
    populations: list[Population] = []
    while not populations or time.process_time() - started < (job.seconds or 0):
        epoch = replace(evolver.first_epoch(asked), mirrored=True, limit=_MOST_TRIES)
        populations.append(evolver.run(asked, with_ageing(epoch, split_generator(evolver.stream))))
    rows, fitness = Population.joined(populations)
    _, distinct = np.unique(-np.round(np.log(fitness), 4), return_index=True)  # twins count once
    donors, entries = to_values(rows[distinct[:_MEMBERS]], asked), []
    around = [alike(asked, n) for n in range(asked.n - _REACH, asked.n + _REACH + 1)]
    for near in (near for near in around if near in binary_questions(near.n)):
        epoch = replace(evolver.first_epoch(near), origin="previous", founders=32, limit=_POLISH_TRIES)
        best = to_values(evolver.run(near, epoch, donors).rows[:_PROPOSED], near)
        effort = {"visited_states": evolver.scored, "seconds": time.process_time() - started}
        found = Provenance("", "", LABEL, seed=job.seed, found_at=now(), **effort)  # type: ignore[arg-type]
        entries += [TableLine(as_shipped(Code.from_values(row, BINARY), near), near, found) for row in best]
    return entries
