"""Each flow of the dashboard, through the real app."""

import asyncio
import json
import time
from functools import wraps

import pytest
from textual.widgets import Input

from gaseq_core import SearchConfig
from gaseq_core.engine.control import Control
from gaseq_core.engine.slices import LocalPool
from gaseq_db import Board, leaderboard, list_runs, record_search
from gaseq_db.runs.claims import claim_new
from gaseq_db.runs.sweeping import Job, Sweep
from gaseq_tui.dashboard.app import GaseqApp
from gaseq_tui.dashboard.sweep_app import SweepApp
from gaseq_tui.dashboard.widgets.chart import Chart
from gaseq_tui.dashboard.widgets.chip_strip import ChipStrip
from gaseq_tui.dashboard.widgets.histogram import Histogram
from tests.support import BARKER_13, GASEQ_59, finish, random_codes, start, store_text


def in_event_loop(test):
    return wraps(test)(lambda **fixtures: asyncio.run(test(**fixtures)))


def screen_text(app):
    return "\n".join(strip.text for strip in app.screen._compositor.render_strips())


async def until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "the condition never came true"
        await asyncio.sleep(0.03)


async def shows(app, *texts):
    try:
        await until(lambda: all(text in screen_text(app) for text in texts))
    except AssertionError:
        pytest.fail(f"{texts} is not all on the screen:\n{screen_text(app)}")


async def fill(pilot, **fields):
    for name, value in fields.items():
        pilot.app.screen.query_one(f"#{name}", Input).value = str(value)
    await pilot.pause()


def labels(app, selector=Chart):
    return [series.label for series in app.screen.query_one(selector).series]


@in_event_loop
async def test_validate_start_pause_stop_and_start_another(store):
    store_text(store, "+" * 300)  # a record has to beat something
    app = GaseqApp(store, threads=1)
    async with app.run_test(size=(80, 24)) as pilot:
        await pilot.click("#preset")
        await shows(app, "Length N", "Elites", "2000", "p convergence", "Start")
        await fill(pilot, p_mutation=1.5)
        await shows(app, "p-mutation must be a probability from 0 to 1, not 1.5")
        assert app.screen.query_one("#start").disabled
        await fill(pilot, p_mutation=0.3, generations=10**6, seed=5)
        await pilot.click("#start")
        await shows(app, "running", "seed 5", "Hamming", "best known", "50.8428", "left")
        await pilot.press("p")
        await shows(app, "paused")
        await asyncio.sleep(0.4)
        paused = app.live.latest
        await shows(app, f"{paused.best.figures.scr:.4f}", f"{paused.generation:,}")
        assert app.screen.query_one(ChipStrip).code == paused.best.figures.code
        assert sum(app.screen.query_one(Histogram).counts) == 10_000
        assert app.live.latest is paused
        await pilot.press("p")
        await until(lambda: app.live.latest is not paused)
        await pilot.press("x")
        await shows(app, "interrupted")
        await pilot.press("n")
        await fill(pilot, n=300, generations=2)
        await pilot.press("enter")
        await shows(app, "finished", "N=300", "New record")
        await pilot.press("i")
        await shows(app, "Merit factor", "run 2")
    assert [run.status for run in list_runs(store)] == ["finished", "interrupted"]


@in_event_loop
async def test_browse_sort_filter_copy_export_and_inspect(store, tmp_path):
    app = GaseqApp(store)
    async with app.run_test(size=(200, 60)) as pilot:
        await pilot.click("#tabs", offset=(22, 0))
        await shows(app, "255 lengths", "Barker")
        table = app.screen.table
        assert labels(app) == ["best known", "proven"]
        await pilot.press("o")
        assert table.selected.figures.scr == max(code.figures.scr for code in leaderboard(store))
        await pilot.click(table, offset=(3, 1))
        await pilot.press("O")
        assert table.selected.figures.code.n == 256

        await pilot.press("slash", *"5x")
        await shows(app, "lengths must look like")
        await pilot.press("backspace", *"9,13", "tab", *"gaseq", "enter")
        await shows(app, "1 length ")
        await pilot.press("c")
        assert app.clipboard == GASEQ_59
        await pilot.press("e", *"a.json", "enter")
        await until((tmp_path / "a.json").exists)
        assert [code["code"] for code in json.loads((tmp_path / "a.json").read_text())] == [GASEQ_59]

        await pilot.press("enter")
        await shows(app, "Rank", "a new code leads")
        await pilot.press("enter")
        await shows(
            app,
            "50.842761",
            "3.209 dB",
            "0x7FFFC1CEC94AAAA",
            "17 5 3 2",
            "GASeq paper",
            "gaseq search 59",
            "mismatched",
        )
        assert labels(app, "#pulse") == labels(app, "#doppler-scr") == ["matched", "mismatched"]
        await pilot.press("r", "t")
        assert app.clipboard.startswith("gaseq search 59 --algorithm memetic --seed")
        await pilot.press("escape", "s")
        await shows(app, "New search", "N=59, until")


@in_event_loop
async def test_the_leaderboard_follows_another_process_and_shows_text_as_text(store):
    app = GaseqApp(store)
    async with app.run_test(size=(80, 24)) as pilot:
        await pilot.press("2")
        await fill(pilot, **{"filter-lengths": 400})
        await shows(app, "No stored code matches")
        assert finish(start("import", "+" * 400, "--source", "[/b] [red]x")).status == 0
        await shows(app, "[/b] [red]x")
        await pilot.press("i")
        await shows(app, "N=400")


@in_event_loop
async def test_a_long_ranking_loads_as_it_is_scrolled(store):
    store_text(store, "\n".join(map(str, random_codes(1100, 300))))
    app = GaseqApp(store)
    async with app.run_test(size=(80, 24)) as pilot:
        await pilot.press("2")
        await fill(pilot, **{"filter-lengths": 300})
        await shows(app, "1 length ")
        await pilot.press("enter")
        await shows(app, "Rank")
        table = app.screen.table
        assert table.row_count < 400
        for _ in range(200):
            if table.cursor_row == 1099:
                break
            await pilot.press("ctrl+end")
            await asyncio.sleep(0.05)
        assert table.items == leaderboard(store, Board([300]), None)
        await shows(app, "1100")


@in_event_loop
async def test_runs_open_overlay_and_resume(store):
    for seed in (1, 2):
        record_search(store, SearchConfig.of(30, algorithm="gaseq", seed=seed, generations=5, elites=77))
    app = GaseqApp(store)
    async with app.run_test(size=(80, 24)) as pilot:
        await pilot.press("3")
        await shows(app, "finished", "run 2")
        await pilot.press("space", "down")
        await until(lambda: labels(app) == ["run 2", "run 1"])
        await pilot.press("enter")
        await shows(app, "elites=77", "median", "entropy")
        await pilot.press("escape", "r")
        await shows(app, "Extend it")
        await pilot.press("enter")
        await shows(app, "finished", "run 1: gaseq")
        assert [stats.generation for stats in app.live.history] == list(range(1, 11))
    assert [run.generations for run in list_runs(store)] == [5, 10]


@in_event_loop
async def test_help_the_palette_and_quitting_a_polyphase_search(store):
    app = GaseqApp(store, claim=claim_new(store, SearchConfig.of(13, alphabet="continuous", seconds=600)), threads=1)
    async with app.run_test(size=(160, 48)) as pilot:
        await shows(app, "continuous phases", "Merit factor")
        await pilot.press("question_mark")
        await shows(app, "Everywhere")
        await pilot.press("escape", "ctrl+p", *"Runs")
        await shows(app, "Go to the runs screen")
        await pilot.press("enter")
        await shows(app, "Algorithm", "running")
        await pilot.press("q")
        await until(lambda: app.outcomes)
    assert list_runs(store)[0].status == "interrupted"


@in_event_loop
async def test_the_sweep_grid(store):
    store_text(store, "+" * 300)
    jobs, control = (
        [Job.of(SearchConfig.of(n, seed=seed, generations=3)) for n in (13, 300) for seed in (0, 1)],
        Control(),
    )
    app = SweepApp(store, Sweep(store, jobs, LocalPool(), control), jobs, control)
    async with app.run_test(size=(80, 24)):
        await shows(app, "finished", "4 of 4 runs", "✓  13   2/2  37.00 / 37.00", "★ 300")
    assert str(list_runs(store)[-1].best.figures.code) == BARKER_13
