"""The codes that are likely to do well on real echoes, and the choice among them.

The bounds of `branch_and_bound` hold only for ideal echoes, and a true score takes far too long to give to every code.
So a few of each kind are *proposed*: stored ones at several ramps, the named families, and nonlinear chirps. A quick
estimate puts them in order. Nothing proves that a code which was left out is worse.
"""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from gaseq_core.codes.chirps import Chirp, try_chirps
from gaseq_core.codes.code import BINARY, CONTINUOUS, Code, can_send, on_fewest_phases
from gaseq_core.codes.named import members_of_length
from gaseq_core.codes.ramps import LIKELIEST_RAMPS, at_ramps
from gaseq_core.codes.symmetry import canonical, find_twin
from gaseq_core.maths.estimate import CLOSELY, ROUGHLY, Estimate
from gaseq_core.maths.evaluation import evaluate_each
from gaseq_core.maths.figures import Figures
from gaseq_core.problems.problem import PSL, Problem
from gaseq_core.progress import track
from gaseq_core.ranking.candidates import Candidate, Construction, Leader

CHIRP = "nonlinear chirp"
_CODES_AT_EVERY_RAMP = 2
_DECIMALS_OF_A_TWIN = 3


class Proposal(NamedTuple):
    code: Code
    origin: Candidate | Construction
    keeps_ramp: bool = False  # it was made or found for real echoes, so its own ramp is the likeliest

    def identity(self, problem: Problem) -> Hashable:
        """The same for all of a code's twins, on any alphabet. Near continuous twins share their class key."""
        plainest = on_fewest_phases(self.code)
        if problem.periodic:
            twin = canonical(plainest, periodic=True, gates=problem.gates)
            return twin if twin.alphabet else (twin.chips.round(_DECIMALS_OF_A_TWIN) + 0j).tobytes()
        if plainest.alphabet == CONTINUOUS and not isinstance(self.origin, Construction):
            return self.origin.class_key
        return canonical(plainest)

    def likeliest_twins(self, alphabet: int) -> list[Code]:
        return [self.code.on_alphabet(alphabet)] if self.keeps_ramp else at_ramps(self.code, alphabet)[:LIKELIEST_RAMPS]


def best_of_each_code(scored: Iterable[tuple[Figures, Proposal]], wanted: int | None) -> list[Leader]:
    """Best first. A search may come upon a formula's very code, and the two then differ by a turn and by rounding."""
    distinct: dict[Hashable, Leader] = {}
    for figures, proposal in sorted(scored, key=lambda pair: -float(f"{pair[0].score:.11g}")):
        if len(distinct) == wanted:
            break
        identity = None if wanted == 1 else proposal.identity(figures.problem)
        if figures.code.alphabet == CONTINUOUS and not figures.problem.periodic and identity not in distinct:
            twin = find_twin(figures.code, [listed.code for listed, _ in distinct.values()], reversible=True)
            identity = identity if twin is None else list(distinct)[twin]
        distinct.setdefault(identity, Leader(figures, proposal.origin))
    return list(distinct.values())


def named_families(n: int, alphabet: int) -> dict[str, Proposal]:
    members = ((name, on_fewest_phases(code)) for name, code in members_of_length(n).items())
    return {name: Proposal(code, Construction(name)) for name, code in members if can_send(alphabet, code.alphabet)}


def _proposed(chirp: Chirp, problem: Problem) -> Proposal:
    return Proposal(
        chirp.code(problem.n, problem.alphabet, problem.train), Construction(CHIRP, str(chirp)), keeps_ramp=True
    )


class Shortlist:
    """Proposals of one length, each at its best ramp so far, by their estimated level under the problem's goal."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._levels: dict[Code, float] = {}
        self._best: dict[Hashable, tuple[float, Proposal]] = {}
        self._last: Estimate | None = None

    def _level(self, code: Code) -> float:
        problem = self._problem
        if code not in self._levels and problem.periodic:  # its flatness counts most, and a rough filter cannot cancel
            self._levels[code] = float(f"{1 / evaluate_each([code], [problem.surrogate])[0].score:.11g}")
        elif code not in self._levels:
            # At one sample a chip, a close estimate costs hardly more, and a rough one misjudges the very best codes.
            tolerance = CLOSELY if problem.samples_per_chip == 1 else ROUGHLY
            self._last = Estimate(problem.pulse(code), problem, tolerance=tolerance, like=self._last)
            self._levels[code] = self._last.psl if problem.goal == PSL else self._last.isl
        return self._levels[code]

    def _consider(self, identity: Hashable, proposal: Proposal, twins: Sequence[Code]) -> None:
        for code in self._problem.both_ways(twins):
            if identity not in self._best or self._level(code) < self._best[identity][0]:
                self._best[identity] = self._level(code), proposal._replace(code=code)

    def add(self, proposals: Sequence[Proposal]) -> None:
        """Each at its likeliest ramps, and then the best few at all the others."""
        alphabet = self._problem.alphabet
        if self._problem.periodic:  # no ramp flattens a spectrum
            for proposal in track("Trying the likely codes", proposals):
                self._consider(code := proposal.code.on_alphabet(alphabet), proposal, [code])
            return
        identities = [proposal.identity(self._problem) for proposal in proposals]
        for identity, proposal in track("Trying the likely codes", list(zip(identities, proposals, strict=True))):
            self._consider(identity, proposal, proposal.likeliest_twins(alphabet))
        unsettled = [identity for identity in dict.fromkeys(identities) if not self._best[identity][1].keeps_ramp]
        for identity in sorted(unsettled, key=lambda one: self._best[one][0])[:_CODES_AT_EVERY_RAMP]:
            proposal = self._best[identity][1]
            self._consider(identity, proposal, at_ramps(proposal.code, alphabet))

    def add_chirps(self) -> None:
        # A longer train cancels far more by repeating a good pair.
        if self._problem.alphabet == BINARY or self._problem.train > 2 or self._problem.periodic:
            return

        def level(chirp: Chirp) -> float:
            proposal = _proposed(chirp, self._problem)
            self._consider(proposal.identity(self._problem), proposal, [proposal.code])
            return self._level(proposal.code)

        try_chirps(level)

    def best(self, count: int | None) -> list[Proposal]:
        return [proposal for _, proposal in sorted(self._best.values(), key=lambda pair: pair[0])[:count]]
