"""Building codes with no search: the leaders, and their products with Barker codes, at all nearby lengths.

A code changes its length a chip at a time, at either end. A beam search picks the chips, up the lengths and back.
"""

import time
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gaseq_core import Code
from gaseq_core.algorithms.memetic.constructions import BARKER_FACTORS, nest
from gaseq_core.algorithms.snr_budget import usual_loading
from gaseq_core.arrays import Array, pack
from gaseq_core.codes.code import BINARY
from gaseq_core.kernels.plan import LEAST_FLOAT32_LOADING, plan_for, score_rows
from gaseq_core.maths.bound import least_clutter
from gaseq_core.problems.problem import Problem
from gaseq_db.boards.table_lines import TableLine, as_shipped
from gaseq_db.models import now
from gaseq_db.records import Provenance
from scripts.table.jobs import Attempt
from scripts.table.records import LONGEST, Records, alike

LABEL = "constructed from the table's codes"
BLOCK = 64  # the lengths that one job covers
_MARGIN = 7
# Multiples of the usual loading. The bound on the clutter is tightest at a code's own, which one of these is near.
_LOADINGS = (0.04, 0.3, 2)
_BEAM, _OF_ONE_ANCESTOR, _LEAST_SHARE_OF_BEST = 16, 4, 0.6
_PROPOSED = 4


class _Beam(NamedTuple):
    """Codes of one length as rows of symbols, each with a number for the code that it came from."""

    symbols: Array
    ancestors: Array

    def joined(self, other: "_Beam") -> "_Beam":
        return _Beam(*map(np.concatenate, zip(self, other, strict=True)))

    def longer(self) -> "_Beam":
        ends = [np.full((len(self.symbols), 1), symbol, np.uint8) for symbol in range(BINARY)]
        pairs = [(end, self.symbols) for end in ends] + [(self.symbols, end) for end in ends]
        return _Beam(np.concatenate([np.hstack(pair) for pair in pairs]), np.tile(self.ancestors, len(pairs)))

    def shorter(self) -> "_Beam":
        return _Beam(np.concatenate([self.symbols[:, 1:], self.symbols[:, :-1]]), np.tile(self.ancestors, 2))


def lengths_of(first: Problem) -> range:
    return range(first.n, min(first.n + BLOCK, LONGEST + 1))


def _reached(first: Problem) -> range:
    own = lengths_of(first)
    return range(own.start - _MARGIN, own.stop + _MARGIN)


def materials(records: Records, first: Problem) -> list[Code]:
    """The leaders of a block's lengths and of those around it, and the factors of its products."""
    lengths = _reached(first)
    factors = {n // barker for n in lengths for barker in BARKER_FACTORS if n % barker == 0 and n > barker}
    return [code for n in sorted({*lengths, *factors}) for code in records.codes(n)]


def _estimated_scr(symbols: Array, asked: Problem) -> Array:
    rows = pack(symbols, BINARY)
    unloaded = score_rows(plan_for(replace(asked, loss=None)), rows)
    if asked.loss is None:
        return unloaded
    loadings = {max(usual_loading(asked) * multiple, LEAST_FLOAT32_LOADING) for multiple in _LOADINGS}
    bounds = [least_clutter(asked, 1 / score_rows(plan_for(asked, one), rows), one) for one in loadings]
    # A product often leaves its budget unspent, and then only the unloaded filter bounds it closely.
    return np.asarray(1 / np.max([*bounds, 1 / np.maximum(unloaded, 1e-9)], axis=0))


def _best_of(beam: _Beam, asked: Problem) -> _Beam:
    """Best first. A code that is new at this length may lead a few chips on, so no ancestor takes all the places."""
    scores = _estimated_scr(beam.symbols, asked)
    _, order = np.unique(-np.round(np.log(np.maximum(scores, 1e-9)), 5), return_index=True)  # twins count once
    kept: list[int] = []
    for place in order[scores[order] >= _LEAST_SHARE_OF_BEST * scores.max()]:
        if len(kept) < _BEAM and (beam.ancestors[kept] == beam.ancestors[place]).sum() < _OF_ONE_ANCESTOR:
            kept.append(place)
    return _Beam(beam.symbols[kept], beam.ancestors[kept])


def _new_at(asked: Problem, given: dict[int, Array]) -> _Beam:
    n = asked.n
    rows = [given.get(n, np.empty((0, n), np.uint8))]
    for barker in BARKER_FACTORS if asked.loss else ():
        if n % barker == 0 and n // barker in given:
            rows += [nest(given[n // barker], order * barker) for order in (1, -1)]
    symbols = np.concatenate(rows)
    return _Beam(symbols, n * 2**20 + np.arange(len(symbols)))


def _beams(first: Problem, given: dict[int, Array]) -> Iterator[tuple[Problem, _Beam, int]]:
    """The best codes of each length, from the longest down, and how many were scored for it."""
    lengths, beams, scored = _reached(first), dict[int, _Beam](), dict[int, int]()
    for n in lengths:
        beam = _new_at(alike(first, n), given)
        beam = beam.joined(beams[n - 1].longer()) if n - 1 in beams else beam
        if len(beam.symbols):
            beams[n], scored[n] = _best_of(beam, alike(first, n)), len(beam.symbols)
    for n in reversed(lengths):
        if n + 1 in beams:
            beam = beams[n].joined(beams[n + 1].shorter()) if n in beams else beams[n + 1].shorter()
            beams[n], scored[n] = _best_of(beam, alike(first, n)), scored.get(n, 0) + len(beam.symbols)
        if n in beams and n in lengths_of(first):
            yield alike(first, n), beams[n], scored[n]


def construct(job: Attempt, starts: list[Code]) -> list[TableLine]:
    """The new codes that may lead, at the job's length and the others of its block."""
    lengths, started = {code.n for code in starts}, time.process_time()
    given = {n: np.array([code.values for code in starts if code.n == n], np.uint8) for n in lengths}
    beams, known, entries = list(_beams(job.question, given)), set(starts), []
    seconds = (time.process_time() - started) / max(len(beams), 1)
    for asked, beam, scored in beams:
        codes = [as_shipped(Code.from_values(row, BINARY), asked) for row in beam.symbols[:_PROPOSED]]
        found = Provenance("", "", LABEL, visited_states=scored, seconds=seconds, found_at=now())
        entries += [TableLine(code, asked, found) for code in codes if codes[0] not in known and code not in known]
    return entries
