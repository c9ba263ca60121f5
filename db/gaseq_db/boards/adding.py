"""Adding codes, so that twins share a row and each finder is noted once."""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np
from sqlalchemy import Connection, insert, select, update

from gaseq_core.codes.code import CONTINUOUS, Code
from gaseq_core.codes.figures import Figures, evaluate_many
from gaseq_core.codes.objective import Objective
from gaseq_core.codes.symmetry import SIGNATURE_TOLERANCE, canonical_codes, find_twin, signature
from gaseq_db.models import CodeRow, DiscoveryRow, now
from gaseq_db.records import Provenance, code_from_text, code_to_text

Item = TypeVar("Item")
_BATCH = 2000  # well within each database's limit on bound values


class Discovery(NamedTuple):
    """The figures must be those of the canonical twin, as `score_canonical` and every search give them."""

    figures: Figures
    provenance: Provenance


def batched(items: Sequence[Item], size: int = _BATCH) -> Iterator[Sequence[Item]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def score_canonical(codes: Sequence[tuple[Code, int]]) -> list[Figures]:
    """The figures of the canonical twin of each code under its number of taps. Do this outside any transaction."""
    groups = defaultdict(list)
    for index, (code, taps) in enumerate(codes):
        groups[code.n, taps, code.alphabet].append(index)
    scored: dict[int, Figures] = {}
    for key, indices in groups.items():
        objective = Objective(*key)
        for batch in batched(indices):
            twins = canonical_codes(np.array([codes[index][0].values for index in batch]), objective)
            scored.update(zip(batch, evaluate_many(twins, objective.taps), strict=True))
    return [scored[index] for index in range(len(codes))]


def fingerprint(figures: Figures) -> bytes:
    return hashlib.sha256(b"%d %d " % (figures.code.alphabet, figures.taps) + figures.code.data).digest()[:16]


def _columns(figures: Figures) -> dict[str, Any]:
    code = figures.code
    return {
        "n": code.n,
        "taps": figures.taps,
        "alphabet": code.alphabet,
        "code": code_to_text(code),
        "fingerprint": fingerprint(figures),
        "signature": signature(code) if code.alphabet == CONTINUOUS else None,
        "scr": figures.scr,
        "snr_loss_db": figures.snr_loss_db,
        "psl_db": figures.psl_db,
        "energy": figures.energy,
    }


def _place_continuous(connection: Connection, figures: Figures) -> tuple[int, bool]:
    """The row of a continuous code, and whether it is new. Of two near twins, the row holds the better."""
    code, own = figures.code, signature(figures.code)
    near = connection.execute(
        select(CodeRow.id, CodeRow.code, CodeRow.scr).where(
            CodeRow.n == code.n,
            CodeRow.taps == figures.taps,
            CodeRow.signature.between(own - SIGNATURE_TOLERANCE, own + SIGNATURE_TOLERANCE),
        )
    ).all()
    reversible = Objective(code.n, figures.taps).reversible
    twin = find_twin(code, [code_from_text(row.code, CONTINUOUS) for row in near], reversible)
    if twin is None:
        return connection.execute(insert(CodeRow).returning(CodeRow.id), _columns(figures)).scalar_one(), True
    if figures.scr > near[twin].scr:
        connection.execute(update(CodeRow).where(CodeRow.id == near[twin].id).values(_columns(figures)))
    return near[twin].id, False


def _place(connection: Connection, batch: Sequence[Figures]) -> tuple[list[int], int]:
    """The row of each code, and how many rows are new."""
    keys = [fingerprint(figures) for figures in batch]
    lookup = select(CodeRow.fingerprint, CodeRow.id).where(CodeRow.fingerprint.in_(keys))
    ids = {row.fingerprint: row.id for row in connection.execute(lookup)}
    unknown = {key: figures for key, figures in zip(keys, batch, strict=True) if key not in ids}
    discrete = [_columns(figures) for figures in unknown.values() if figures.code.alphabet != CONTINUOUS]
    added = len(discrete)
    if discrete:
        connection.execute(insert(CodeRow), discrete)
        ids = {row.fingerprint: row.id for row in connection.execute(lookup)}
    for key, figures in unknown.items():
        if figures.code.alphabet == CONTINUOUS:
            ids[key], is_new = _place_continuous(connection, figures)
            added += is_new
    return [ids[key] for key in keys], added


def add_discoveries(connection: Connection, discoveries: Sequence[Discovery]) -> int:
    """Store them in the caller's write transaction, and return how many codes are new. A repeat changes nothing."""
    new_codes, moment = 0, now()
    for batch in batched(discoveries):
        ids, added = _place(connection, [discovery.figures for discovery in batch])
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
