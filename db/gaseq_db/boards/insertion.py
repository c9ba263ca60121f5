"""Adding codes, so that twins share a row and each finder is noted once."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from sqlalchemy import Connection, bindparam, insert, select, update

from gaseq_core.codes.code import CONTINUOUS, Code, is_on_alphabet
from gaseq_core.codes.symmetry import SIGNATURE_TOLERANCE, canonical, canonical_codes, find_twin, signature
from gaseq_core.codes.taps import is_centred
from gaseq_core.codes.text_form import code_from_text, code_to_text
from gaseq_core.maths.evaluation import evaluate_each
from gaseq_core.maths.figures import Figures
from gaseq_core.problems.problem import Problem
from gaseq_core.progress import track
from gaseq_core.ranking.candidates import Candidate
from gaseq_db.models import CodeRow, DiscoveryRow, distinct_values, insert_row, now
from gaseq_db.problem_columns import problem_columns
from gaseq_db.records import Provenance

Item = TypeVar("Item")
_BATCH = 2000  # well within each database's limit on bound values
FIGURES = ("scr", "snr_loss_db", "psl_db", "energy", "loading", "own_scr", "crosstalk_db")


class Unscored(NamedTuple):
    """A code as it is stored under a problem. `Figures` have these two attributes as well."""

    code: Code
    problem: Problem


class Discovery(NamedTuple):
    """The figures must be those of the twin that is stored, as `as_stored` and every search give it."""

    figures: Figures
    provenance: Provenance


Finding = tuple[Figures | Unscored, Provenance]


def batched(items: Sequence[Item], size: int = _BATCH) -> list[Sequence[Item]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def canonical_twins(codes: Sequence[tuple[Code, int]]) -> list[Code]:
    """The canonical twin of each code under its number of taps. A train stays as it is."""
    groups = defaultdict(list)
    for index, (code, taps) in enumerate(codes):
        if code.train == 1:
            groups[code.n, code.alphabet, is_centred(code.n, taps)].append(index)
    twins = {index: code for index, (code, _) in enumerate(codes)}
    for (_, alphabet, reversible), indices in groups.items():
        for batch in track("Finding the canonical twins", batched(indices)):
            values = np.array([codes[index][0].values for index in batch])
            twins.update(zip(batch, canonical_codes(values, alphabet, reversible), strict=True))
    return [twins[index] for index in range(len(codes))]


def score(asked: Sequence[Unscored], guesses: Sequence[float | None] | None = None) -> list[Figures]:
    """The figures of each code under its own problem. Do this outside any transaction."""
    return evaluate_each([one.code for one in asked], [one.problem for one in asked], guesses)


def as_stored(asked: Sequence[Unscored]) -> list[Unscored]:
    """Each code as its canonical twin. Where its twins score differently, it stays as it is."""
    twins = iter(canonical_twins([(code, problem.taps) for code, problem in asked if problem.symmetries.ramps]))
    return [
        Unscored(next(twins) if problem.symmetries.ramps else problem.stored_twin(code), problem)
        for code, problem in asked
    ]


def figure_columns(figures: Figures | Unscored) -> dict[str, Any]:
    columns = {name: getattr(figures, "score" if name == "scr" else name, None) for name in FIGURES}
    columns["own_scr"] = getattr(figures, "scr", None) if figures.problem.transmitters > 1 else None
    return columns if figures.problem.loss is not None else columns | {"loading": None}


def _columns(figures: Figures | Unscored, own_class: bytes) -> dict[str, Any]:
    code, problem = figures.code, figures.problem
    return figure_columns(figures) | {
        **problem_columns(problem),
        "code": code_to_text(code),
        "class_key": own_class,
        "fingerprint": fingerprint(code, problem),
        "signature": signature(code) if code.alphabet == CONTINUOUS else None,
    }


def fill_in(connection: Connection, scored: Mapping[int, Figures]) -> None:
    """Give their figures to the unscored rows with these ids."""
    if scored:
        statement = update(CodeRow).where(CodeRow.id == bindparam("row"), CodeRow.scr.is_(None))
        connection.execute(statement, [figure_columns(figures) | {"row": row} for row, figures in scored.items()])


def _rows_near(connection: Connection, code: Code) -> Sequence[Any]:
    own = signature(code)
    near = CodeRow.signature.between(own - SIGNATURE_TOLERANCE, own + SIGNATURE_TOLERANCE)
    return connection.execute(select(CodeRow).where(CodeRow.n == code.n, near).order_by(CodeRow.id)).all()


def _twin_among(code: Code, rows: Sequence[Any], reversible: bool) -> Any:
    place = find_twin(code, [code_from_text(row.code, CONTINUOUS) for row in rows], reversible)
    return None if place is None else rows[place]


def _stored_class_key(connection: Connection, code: Code) -> bytes:
    twin = _twin_among(code, _rows_near(connection, code), True) if code.alphabet == CONTINUOUS else None
    return class_key(code) if twin is None else bytes(twin.class_key)


def stored_class_keys(connection: Connection, codes: Iterable[Code]) -> dict[bytes, Code]:
    """The class keys that the rows of these codes may have, each with its code: one for each alphabet that holds it."""
    alphabets = distinct_values(connection, CodeRow.alphabet)
    # A twin's ramp may be all that keeps it off an alphabet.
    return {
        _stored_class_key(connection, twin.on_alphabet(alphabet)): twin
        for twin in map(canonical, codes)
        for alphabet in alphabets
        if is_on_alphabet(twin, alphabet)
    }


def _place_continuous(connection: Connection, figures: Figures | Unscored) -> tuple[int, bool]:
    """The row of a continuous code, and whether it is new. Of two near twins, the row holds the better."""
    code, problem = figures.code, figures.problem
    near = _rows_near(connection, code)
    own = problem_columns(problem).items()
    same_problem = [row for row in near if all(getattr(row, name) == value for name, value in own)]
    twin = _twin_among(code, same_problem, problem.symmetries.reversal)
    if twin is None:
        same_class = _twin_among(code, near, reversible=True)
        columns = _columns(figures, class_key(code) if same_class is None else same_class.class_key)
        return insert_row(connection, CodeRow, columns), same_class is None
    if isinstance(figures, Figures) and figures.score > (twin.scr or 0.0):
        columns = _columns(figures, twin.class_key)
        if all(row.fingerprint != columns["fingerprint"] or row.id == twin.id for row in near):
            connection.execute(update(CodeRow).where(CodeRow.id == twin.id).values(columns))
    return twin.id, False


def _place(connection: Connection, batch: Sequence[Figures | Unscored]) -> tuple[list[int], int]:
    """The row of each code, and how many codes were not stored under any question."""
    keys = [fingerprint(one.code, one.problem) for one in batch]
    distinct = dict(zip(keys, batch, strict=True))
    discrete = {
        key: class_key(one.code, one.problem) for key, one in distinct.items() if one.code.alphabet != CONTINUOUS
    }
    of_these = CodeRow.class_key.in_(set(discrete.values()))
    same_class = connection.execute(select(CodeRow).where(of_these)).all()
    ids = {row.fingerprint: row.id for row in same_class}
    unscored = {row.id: distinct.get(row.fingerprint) for row in same_class if row.scr is None}
    fill_in(connection, {row: figures for row, figures in unscored.items() if isinstance(figures, Figures)})
    rows = [_columns(distinct[key], own_class) for key, own_class in discrete.items() if key not in ids]
    added = len(set(discrete.values()) - {row.class_key for row in same_class})
    if rows:
        connection.execute(insert(CodeRow), rows)
        lookup = select(CodeRow.fingerprint, CodeRow.id).where(of_these)
        ids = {row.fingerprint: row.id for row in connection.execute(lookup)}
    for key, one in distinct.items():
        if key not in discrete:
            ids[key], is_new = _place_continuous(connection, one)
            added += is_new
    return [ids[key] for key in keys], added


def add_discoveries(connection: Connection, discoveries: Sequence[Finding]) -> int:
    """Store them in the caller's write transaction, and return how many codes are new. A repeat changes nothing."""
    new_codes, moment = 0, now()
    for batch in track(f"Storing {len(discoveries):,} codes", batched(discoveries)):
        ids, added = _place(connection, [figures for figures, _ in batch])
        new_codes += added
        origins = {found.origin for _, found in batch}
        lookup = select(DiscoveryRow.code_id, DiscoveryRow.origin).where(DiscoveryRow.code_id.in_(ids))
        if len(origins) == 1:  # a much rediscovered code has many other finders
            lookup = lookup.where(DiscoveryRow.origin.in_(origins))
        known = {tuple(row) for row in connection.execute(lookup)}
        rows, proofs = [], []
        for code_id, (_, found) in zip(ids, batch, strict=True):
            if (code_id, found.origin) not in known:
                known.add((code_id, found.origin))
                rows.append(found.columns() | {"code_id": code_id, "found_at": found.found_at or moment})
            elif found.proven:
                proofs.append((DiscoveryRow.code_id == code_id) & (DiscoveryRow.origin == found.origin))
        if rows:
            connection.execute(insert(DiscoveryRow), rows)
        for proof in proofs:
            connection.execute(update(DiscoveryRow).where(proof).values(proven=True))
    return new_codes


def _digest(heading: bytes, code: Code) -> bytes:
    return hashlib.sha256(heading + code.data).digest()[:16]


def fingerprint(code: Code, problem: Problem) -> bytes:
    """What tells a code under one problem from every other row."""
    return _digest(problem.key.encode(), code)


def class_key(code: Code, stored_under: Problem | None = None) -> bytes:
    """What the rows of a code and its twins share, under all problems. The problem of its own row may save work."""
    is_canonical = stored_under is not None and all(stored_under.symmetries)
    return _digest(b"%d %d " % (code.alphabet, code.n), code if is_canonical else canonical(code))


def candidate_of(number: int, code: Code, problem: Problem) -> Candidate:
    """What its unscored row would give, for a code that the database cannot take."""
    named = class_key(code, problem), code.alphabet, code_to_text(code)
    return Candidate(code.n, number, *named, problem.taps, problem.loss)
