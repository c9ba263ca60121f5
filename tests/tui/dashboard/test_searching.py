"""Starting, watching, resuming and removing searches, through the real app."""

import asyncio
import os
import pty
import subprocess
from threading import Event

import pytest
from textual.app import App
from textual.events import Key

from gaseq_core import SearchConfig, compiler_status, scr
from gaseq_core.engine.control import Control
from gaseq_core.engine.slices import LocalPool
from gaseq_core.problems.problem import Problem
from gaseq_core.workers import Workers
from gaseq_db import leaderboard, list_runs, record_search
from gaseq_db.runs.claims import claim_new
from gaseq_db.runs.recorded_search import run_claimed
from gaseq_db.runs.sweeps import Job, Sweep
from gaseq_tui.dashboard import live
from gaseq_tui.dashboard.app import GaseqApp
from gaseq_tui.dashboard.sweep_app import SweepApp
from gaseq_tui.dashboard.widgets.chart import Chart
from gaseq_tui.dashboard.widgets.chip_strip import ChipStrip
from gaseq_tui.dashboard.widgets.live_view import Histogram
from gaseq_tui.dashboard.widgets.option_fields import Tick
from tests.support import BARKER_13, COMMAND, GASEQ_59, drain, store_text, wait_for
from tests.tui.dashboard.driving import LARGE, SMALL, answer, fill, in_event_loop, screen_text, series, shows, until


@pytest.mark.slow
@in_event_loop
async def test_the_form_leads_with_the_question_and_ends_in_a_verdict(store):
    store_text(store, "+" * 20)
    app = GaseqApp(store, threads=1)
    async with app.run_test(size=SMALL) as pilot:
        await shows(app, "Length N", "SNR budget", "Filter taps", "Time", "No such code is stored")
        assert "Seed" not in screen_text(app) and "Population" not in screen_text(app)
        for key in ("n", *"20", "down", "1", "tab", *"3N", "down", *"5x"):  # all at once, as over a slow link
            app.post_message(Key(key, key if len(key) == 1 else None))
        await shows(app, "time must be seconds")
        assert app.screen.query_one("#start").disabled
        await fill(pilot, seconds="5m", alphabet="qpsk")
        await shows(app, "N=20, 60 taps, 4 phases, loss ≤ 1 dB, by memetic, for 5:00 min")
        await fill(pilot, alphabet="continuous")
        await shows(app, "by de")
        await fill(pilot, alphabet="bpsk", generations=2)
        await shows(app, f"to beat is {scr('+' * 20, '3N', loss=1):.4f}")
        await pilot.press("escape", "3")
        await shows(app, "No runs yet")
        await pilot.press("1", "enter")
        await shows(app, "finished", "a new record", "★ New record", "Loss, PSL")
        await pilot.press("2")
        await shows(app, "SNR budget 1 dB", "Taps 3N", "run 1")
        await pilot.press("3")
        await shows(app, "N=20, 3N, 1 dB", "record +", "★")
    (run,) = list_runs(store)
    assert (run.config.problem, run.config.stop_rule.seconds) == (Problem.of(20, 60, loss=1), 300)


@in_event_loop
async def test_the_form_opens_ready_for_a_length_and_letters_still_act(store):
    app = GaseqApp(store)
    async with app.run_test(size=SMALL) as pilot:
        await shows(app, "Search N=59")
        await pilot.press(*"132")
        await shows(app, "Search N=132")
        await pilot.press("question_mark")
        await shows(app, "Everywhere")
        await pilot.press("escape", "n", *"31")
        await shows(app, "Search N=31")
        await pilot.press("q")
        await until(lambda: app.return_code == 0)


@in_event_loop
async def test_the_form_sets_the_threads_of_its_search(store, monkeypatch):
    used = []
    monkeypatch.setattr(live, "Workers", lambda threads: used.append(threads) or Workers(threads))
    app = GaseqApp(store, threads=2)
    async with app.run_test(size=SMALL) as pilot:
        await shows(app, "Threads        2")
        await fill(pilot, threads=0)
        await shows(app, "threads must be a whole number from 1")
        await fill(pilot, threads=3, n=20, generations=1)
        await pilot.press("enter")
        await shows(app, "finished")
        await pilot.press("n")
        await shows(app, "Threads        3")
    assert used == [3]


@pytest.mark.slow
@in_event_loop
async def test_pause_stop_and_resume_the_papers_search(store):
    store_text(store, GASEQ_59)
    app = GaseqApp(store, threads=1)
    async with app.run_test(size=SMALL) as pilot:
        await pilot.click("CollapsibleTitle")
        await pilot.press("down", "enter", "down", "down", "enter")
        await shows(app, "by gaseq, for 200 generations")
        await pilot.click("#preset")
        await shows(app, "Elites", "2000", "p convergence", "Start")
        await fill(pilot, p_mutation=1.5)
        await shows(app, "p-mutation must be a probability from 0 to 1, not 1.5")
        await fill(pilot, p_mutation=0.3, generations=10**6, seed=5)
        await pilot.click("#start")
        await shows(app, "running", "seed 5", "Entropy", "best known", "50.8428", "left")
        await pilot.press("p")
        await shows(app, "paused", "Continue")
        await asyncio.sleep(0.4)
        paused = app.live.latest
        await shows(app, f"{paused.best.figures.scr:.4f}", f"Generation {paused.generation:,} ")
        assert app.screen.query_one(ChipStrip).code == paused.best.figures.code
        assert sum(app.screen.query_one(Histogram).counts) == 10_000
        await pilot.press("3")
        await shows(app, "Verdict", "paused")
        assert app.live.latest is paused
        await pilot.press("1", "x")
        await shows(app, "interrupted", "Resume")
        finds = [(find.generation, find.best_scr) for find in app.live.finds]
        await pilot.press("r")
        await until(
            lambda: len(app.searches) == 2 and app.live.latest and app.live.latest.generation > paused.generation
        )
        assert finds and [(find.generation, find.best_scr) for find in list(app.live.finds)][: len(finds)] == finds
        await pilot.press("q")
        await until(lambda: len(app.outcomes) == 2)
    assert [run.status for run in list_runs(store)] == ["interrupted"] and not app.was_interrupted


@pytest.mark.slow
@in_event_loop
async def test_the_first_start_shows_the_compilers_progress(store, monkeypatch):
    compiled = Event()
    monkeypatch.setattr("gaseq_tui.dashboard.live.run_claimed", lambda *given: compiled.wait() and run_claimed(*given))
    monkeypatch.setattr(compiler_status, "status", lambda: compiler_status.Compiling("kernel", 3, 7.0))
    app = GaseqApp(store, claim=claim_new(store, SearchConfig.of(13, generations=2)), threads=1)
    async with app.run_test(size=SMALL):
        try:
            await shows(app, "This happens once", "3 kernels done in 7 s", f"{compiler_status.status().share:.0%}")
        finally:
            compiled.set()
        await shows(app, "finished", "as no code was stored", "Discoveries")
        assert "★" not in screen_text(app) and "once" not in screen_text(app)


@in_event_loop
async def test_runs_open_overlay_extend_and_go(store):
    for n in (30, 31):
        record_search(store, SearchConfig.of(n, algorithm="gaseq", seed=1, generations=5, elites=77))
    Sweep(store, [Job.of(SearchConfig.of(32, generations=1), study="elites")], LocalPool(), Control()).run()
    app = GaseqApp(store)
    async with app.run_test(size=SMALL) as pilot:
        await pilot.press("escape", "3")
        await shows(app, "N=30", "N=31", "s lists 1 run of studies")
        await pilot.press("s", "slash", *"32", "escape")
        await until(lambda: [run.run_id for run in app.screen.table.items] == [3])
        await fill(pilot, filter_lengths="")
        await pilot.press("s")
        await until(lambda: [run.run_id for run in app.screen.table.items] == [2, 1])
        await pilot.press("space", "down")
        await shows(app, "━ run 2 ━ run 1")
        await pilot.press("enter")
        await shows(app, "elites=77", "median", "entropy")
        await pilot.press("escape", "r")
        await answer(pilot, "0")
        await shows(app, "generations must be a whole number of at least 1")
        await answer(pilot, "5")
        await shows(app, "finished", "run 1: N=30", "gen ")
        assert [stats.generation for stats in app.live.history] == list(range(1, 11))
        assert app.live.finds[0].generation == 1
        await pilot.press("3", "d")
        await shows(app, "would remove run 1")
        await pilot.press("y")
        await until(lambda: [run.run_id for run in app.screen.table.items] == [2])
        await pilot.press("1")
        await shows(app, "Length N")
    assert not app.outcomes and [stored.n for stored in leaderboard(store)] == [31, 32]


@pytest.mark.slow
@in_event_loop
async def test_help_the_palette_and_a_polyphase_search_across_two_dashboards(store):
    config = SearchConfig.of(13, alphabet="continuous", loss=0.5, seconds=600)
    app = GaseqApp(store, claim=claim_new(store, config), threads=1)
    async with app.run_test(size=LARGE) as pilot:
        await shows(app, "continuous phases", "Merit factor")
        await pilot.press("p", "i")
        await shows(app, "This filter", "loss ≤ 0.5 dB", "magnitude", "Degrees")
        assert series(app, "#doppler")["this filter"].x.min() < 0
        await pilot.press("question_mark")
        await shows(app, "Everywhere")
        await pilot.press("escape", "ctrl+p", *"Runs")
        await shows(app, "Go to the runs screen")
        await pilot.press("enter")
        await shows(app, "Verdict", "paused")
        await pilot.press("ctrl+c")
        await until(lambda: app.outcomes)
    assert list_runs(store)[0].status == "interrupted" and app.was_interrupted
    app = GaseqApp(store, threads=1)
    async with app.run_test(size=SMALL) as pilot:
        await shows(app, "r resumes run 1")
        await pilot.press("r")
        await shows(app, "running", "Hamming")


@pytest.mark.slow
@pytest.mark.parametrize(("key", "status"), [(b"q", 0), (b"\x03", 130)])
def test_the_exit_status_without_a_search(db, key, status):
    controller, terminal = pty.openpty()
    process, screen = subprocess.Popen(COMMAND, preexec_fn=lambda: os.login_tty(terminal)), bytearray()

    try:
        wait_for(lambda: b"Length N" in drain(controller, screen))
        os.write(controller, key)
        wait_for(lambda: drain(controller, screen) and process.poll() is not None)
        assert process.returncode == status
    finally:
        process.kill()
        os.close(controller)
        os.close(terminal)


@in_event_loop
async def test_the_sweep_grid(store):
    store_text(store, f"{BARKER_13}\n{'+' * 30}")
    configs = [SearchConfig.of(n, seed=seed, loss=1, generations=3) for n in (13, 30) for seed in (0, 1)]
    jobs, control = list(map(Job.of, configs)), Control()
    app = SweepApp(store, Sweep(store, jobs, LocalPool(), control), jobs, control)
    async with app.run_test(size=SMALL):
        await shows(app, "finished", "4 of 4 runs, 1 dB", "1 new record;", "✓  13   2/2  37.00 / 37.00", "★  30")


@pytest.mark.slow
@pytest.mark.parametrize("size", [(80, 40), (132, 38), (160, 48)])
@in_event_loop
async def test_the_longest_labels_leave_room_for_the_longest_figure(store, size):
    app = GaseqApp(store, threads=1)
    async with app.run_test(size=size) as pilot:
        await shows(app, "Search N=59")
        await fill(pilot, n=20, generations=1)
        await pilot.click("#start")
        await shows(app, "finished", "Visited states", "bit/chip")


@pytest.mark.slow
@in_event_loop
async def test_a_resumed_run_never_shows_the_curve_of_another(store):
    earlier = record_search(store, SearchConfig.of(13, generations=2, seed=1))
    app = GaseqApp(store, threads=1)
    async with app.run_test(size=LARGE) as pilot:
        await fill(pilot, n=30, generations=2)
        await pilot.press("enter")
        await shows(app, "finished", "run 2")
        other = app.screen.query(Chart).first().series
        await pilot.press("3")
        await shows(app, "Verdict", "37.0000")
        await pilot.press("down", "r")
        await answer(pilot, "1000000")
        await shows(app, f"run {earlier.run_id}: N=13")
        assert other and app.screen.query(Chart).first().series is not other


@in_event_loop
async def test_a_check_box_shows_its_state_without_colour():
    class One(App):
        def compose(self):
            yield Tick("Refine", compact=True)

    async with (app := One()).run_test() as pilot:
        await shows(app, "Refine")
        assert not {"✓", "X"} & set(screen_text(app))
        await pilot.press("space")
        await shows(app, "✓")


@pytest.mark.slow
@in_event_loop
async def test_a_train_is_searched_inspected_and_listed(store):
    app = GaseqApp(store, threads=1)
    async with app.run_test(size=SMALL) as pilot:
        await fill(pilot, n=13, train=4, loss="", generations=4)
        await pilot.press("enter")
        await shows(app, "finished", "free, 0.", "SNR loss in dB against generation")
        (run,) = list_runs(store)
        drawn = ["".join("▀▄"[chip] for chip in code.data) for code in run.best.figures.code.codes]
        await shows(app, "/".join(drawn))
        await pilot.press("i")
        await shows(app, "sidelobe-free", f"{run.best.snr_loss_db:.3f}")
        await pilot.press("2")
        await shows(app, "trains of 4", "sidelobe-free")


@pytest.mark.slow
@in_event_loop
async def test_a_periodic_set_is_searched_inspected_and_listed(store):
    app = GaseqApp(store, threads=1)
    async with app.run_test(size=SMALL) as pilot:
        app.screen.query_one("#field-periodic").value = True
        await fill(pilot, n=20, transmitters=3, loss="", generations=2)
        await pilot.press("enter")
        await shows(app, "finished", "False output")
        (run,) = list_runs(store)
        await shows(app, f"{run.best.figures.crosstalk_db:.2f} dB")
        await pilot.press("i")
        await shows(app, f"cross-talk: {run.best.figures.crosstalk_db:.2f} dB")
        await pilot.press("2")
        await shows(app, "3 transmitters", "Cross-talk")
