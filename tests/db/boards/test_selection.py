import pytest

from gaseq_core import SpecificationNotMet, design_filter, meet_specification
from gaseq_db import Board, Store, leaderboard
from gaseq_db.boards.selection import choose_filter, design
from gaseq_db.errors import NotFound
from tests.support import random_codes, store_text


@pytest.fixture
def stocked(tmp_path):
    with Store(tmp_path / "stocked.db", with_shipped=False) as store:
        store_text(store, "\n".join(str(code) for n in (14, 15) for code in random_codes(10, n, seed=n)))
        yield store


def codes_in(store, *lengths):
    return [stored.figures.code for stored in leaderboard(store, Board(lengths), None)]


@pytest.mark.parametrize("options", [{"loss": 1}, {"samples_per_chip": 2}])
def test_a_length_gives_the_stored_code_with_the_lowest_psl(stocked, options):
    lowest = min(design_filter(code, "3N", goal="psl", **options).figures.psl_db for code in codes_in(stocked, 15))
    assert choose_filter(stocked, 15, "3N", goal="psl", **options).figures.psl_db <= lowest + 1e-6


@pytest.mark.parametrize(
    "limits",
    [{"psl": -27}, {"isl": -14}, pytest.param({"psl": -24, "bits": 8, "doppler": 0.03}, marks=pytest.mark.slow)],
)
def test_lengths_give_the_fewest_taps_of_any_stored_code(stocked, limits):
    shares, limits = [], limits | {"robust": "doppler" in limits}
    chosen = design(stocked, range(14, 16), loss=2, on_progress=lambda taps, share: shares.append(share), **limits)
    assert shares == sorted(shares) and shares[0] == 0 < shares[-1] < 1
    assert meet_specification(chosen.figures.code, loss=2, **limits).figures.taps == chosen.figures.taps
    for code in codes_in(stocked, 14, 15):
        for goal in limits.keys() & {"psl", "isl"}:
            options = {name: value for name, value in limits.items() if name != goal}
            shorter = design_filter(code, chosen.figures.taps - 1, loss=2, goal=goal, **options)
            assert getattr(shorter.figures, f"{goal}_db") > limits[goal]


@pytest.mark.slow
def test_a_miss_shows_the_nearest_code_and_names_a_search(stocked):
    with pytest.raises(SpecificationNotMet, match="`gaseq search 15 --taps 30 --loss 1` finds") as failure:
        design(stocked, 15, psl=-60, loss=1, max_taps=30, robust=False)
    nearest = choose_filter(stocked, 15, 30, loss=1, goal="psl")
    assert failure.value.nearest.figures.psl_db == pytest.approx(nearest.figures.psl_db)
    with pytest.raises(NotFound, match="N=20-22; `gaseq sweep`"):
        design(stocked, "20-22", psl=-20, robust=False)


@pytest.mark.slow
@pytest.mark.shipped_table
@pytest.mark.parametrize(("n", "psl", "robust"), [(32, -45, False), (20, -35, True)])
def test_more_phases_never_take_more_taps(store, n, psl, robust):
    taps = [design(store, n, psl=psl, loss=1, robust=robust, phase_bits=bits).figures.taps for bits in (1, 4, 5, 10)]
    assert taps == sorted(taps, reverse=True) and taps[-1] < taps[0]


@pytest.mark.slow
@pytest.mark.shipped_table
def test_a_miss_names_the_fewest_changes_and_does_not_blame_the_targets(store):
    asked = {"psl": -40, "loss": 1, "samples_per_chip": 2, "doppler": 0.05, "max_taps": 130}
    with pytest.raises(SpecificationNotMet, match=r"\(--mainlobe 2 --alphabet continuous would do\)") as failure:
        design(store, 20, **asked)
    assert "Doppler" not in str(failure.value)
    assert design(store, 20, mainlobe=2, alphabet="continuous", **asked).figures.psl_db <= -40
