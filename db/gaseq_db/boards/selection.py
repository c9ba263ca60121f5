"""From a question about lengths to one stored code, with its filter."""

from dataclasses import replace
from functools import cache
from typing import Any

from gaseq_core.codes.code import BINARY, Code, alphabet_name, parse_alphabet
from gaseq_core.codes.figures import Figures
from gaseq_core.codes.objective import Objective, Taps
from gaseq_core.errors import InputError
from gaseq_core.limits import MAX_SEARCH_LENGTH, MAX_SEARCH_TAPS
from gaseq_core.receiver.filters import Filter, best_pulse, design_with, warn_if_over_budget
from gaseq_core.receiver.minimax import check_affordable, work
from gaseq_core.receiver.pulses import Pulse
from gaseq_core.receiver.settings import PSL, Settings
from gaseq_core.receiver.shortest_filter import OnProgress, fewest_taps
from gaseq_core.receiver.specification import Specification, SpecificationNotMet
from gaseq_db.boards import ranking
from gaseq_db.boards.board import Board, Lengths, format_lengths, lengths_in
from gaseq_db.boards.ranking import best_for, leaderboard
from gaseq_db.connection.database import Database
from gaseq_db.errors import NotFound
from gaseq_db.records import StoredCode

# The likely codes are the leaders by SCR: this many of a length, or fewer where each design takes long.
_LIKELY, _FEWEST_LIKELY, _WORK_OF_A_CHOICE = 24, 3, 2e9
# A specification is put to the leaders of each length, as many as have this many samples in all, or to the fewest.
_SAMPLES_OF_CANDIDATES, _FEWEST_CANDIDATES = 20_000, 16


def search_command(objective: Objective) -> str:
    options = {
        "taps": objective.taps if objective.taps != objective.n else None,
        "alphabet": alphabet_name(objective.alphabet) if objective.alphabet != BINARY else None,
        "loss": None if objective.loss is None else f"{objective.loss:g}",
    }
    return f"gaseq search {objective.n}" + "".join(f" --{name} {value}" for name, value in options.items() if value)


def _nothing_stored(objective: Objective) -> NotFound:
    hint = f"; `gaseq search {objective.n}` with the same options looks for one"
    return NotFound(f"no code is stored for {objective}" + hint * (objective.n <= MAX_SEARCH_LENGTH))


def require_best(store: Database, objective: Objective) -> StoredCode:
    stored = best_for(store, objective)
    if stored is None:
        raise _nothing_stored(objective)
    return stored


def _at_chip_rate(pulse: Pulse, settings: Settings, alphabet: str | int) -> Objective:
    """The stored question that is nearest to a design for this pulse."""
    n = len(pulse.code or ())
    return Objective.of(n, pulse.count_taps(settings.taps) * n // len(pulse), alphabet, loss=settings.budget(pulse))


def choose_pulse(store: Database, n: int, settings: Settings, alphabet: str | int = BINARY) -> Pulse:
    """The pulse of the stored code whose filter is best for the goal. Rounding and Doppler do not sway the choice."""
    sized = settings.pulse(Code(bytes(Objective.of(n).n)))
    objective, taps = _at_chip_rate(sized, settings, alphabet), sized.count_taps(settings.taps)
    if settings.goal != PSL and sized.is_ideal:
        return settings.pulse(require_best(store, objective).figures.code)
    count = _LIKELY
    if settings.goal == PSL:
        check_affordable(sized, taps)
        steps = work(sized, taps) * (1 if objective.alphabet == BINARY else 8)
        count = min(max(int(_WORK_OF_A_CHOICE / steps), _FEWEST_LIKELY), _LIKELY)
    if not (likely := leaderboard(store, Board.of(objective), count)):
        raise _nothing_stored(objective)
    return best_pulse(settings, [settings.pulse(stored.figures.code) for stored in likely])


def choose_filter(
    store: Database, n: int, taps: Taps = None, *, alphabet: str | int = BINARY, **options: Any
) -> Filter:
    """The best stored code of length `n` with its filter, under the keywords of `design_filter`."""
    settings = Settings(taps, **options)
    return warn_if_over_budget(design_with(settings, choose_pulse(store, n, settings, alphabet)))


def trade_off(
    store: Database, n: int, *, taps: Taps = None, alphabet: str | int = BINARY, loss: float | None = None
) -> list[Figures]:
    """The figures of the best stored code of length `n` at each of many SNR budgets, with `loss` among them."""
    objective = Objective.of(n, taps, alphabet, loss=loss)
    if not (curve := ranking.trade_off(store, objective)):
        raise _nothing_stored(objective)
    return curve


def design_over(
    store: Database,
    lengths: list[int],
    specification: Specification,
    alphabet: str | int = BINARY,
    on_progress: OnProgress | None = None,
) -> Filter:
    settings, pulse_of = specification.settings, cache(specification.settings.pulse)
    known = [pulse_of(stored.figures.code) for stored in leaderboard(store, Board(lengths, None, alphabet))]
    if not known:
        if len(lengths) == 1:
            raise _nothing_stored(Objective.of(lengths[0], None, alphabet))
        raise NotFound(f"no stored code matches at N={format_lengths(lengths)}; `gaseq sweep` finds some")
    count = max(_SAMPLES_OF_CANDIDATES // sum(map(len, known)), _FEWEST_CANDIDATES)

    def candidates(taps: int) -> list[Pulse]:
        most = ((pulse, min(taps, specification.most_taps(pulse))) for pulse in known)
        asked = (_at_chip_rate(one, replace(settings, taps=span), alphabet) for one, span in most if len(one) <= span)
        return [pulse_of(stored.figures.code) for one in asked for stored in leaderboard(store, Board.of(one), count)]

    try:
        return fewest_taps(specification, known, candidates, on_progress)
    except SpecificationNotMet as failure:
        nearest = failure.nearest
        objective = _at_chip_rate(nearest.pulse, replace(settings, taps=nearest.figures.taps), alphabet)
        if objective.n > MAX_SEARCH_LENGTH or objective.taps > MAX_SEARCH_TAPS:
            raise
        hint = f"longer codes may do better, or one that `{search_command(objective)}` finds"
        raise SpecificationNotMet(f"{failure}\n{hint}", nearest) from None


def design(
    store: Database,
    lengths: Lengths,
    *,
    psl: float | None = None,
    isl: float | None = None,
    max_taps: int | None = None,
    alphabet: str | int = BINARY,
    on_progress: OnProgress | None = None,
    **options: Any,
) -> Filter:
    """The stored code of these lengths, and its filter, that meet `psl` and `isl` dB with the fewest taps.

    The other keywords are those of `design_filter`, but for `taps` and `goal`. It raises `SpecificationNotMet`.
    """
    specification = Specification(psl, isl, max_taps, Settings(taps=None, goal="isl", **options))
    if not (listed := lengths_in(lengths)):
        raise InputError("a design needs at least one length")
    return design_over(store, listed, specification, parse_alphabet(alphabet), on_progress)
