"""Driving the real app, and reading its screen."""

import asyncio
import time
from functools import wraps

import pytest
from textual.widgets import Input

from gaseq_tui.dashboard.widgets.chart import Chart

SMALL, LARGE = (80, 24), (160, 48)


def in_event_loop(test):
    """On a terminal Textual starts tasks eagerly, from Python 3.12 on. Its `run_test` does not, so this does."""

    async def run(**fixtures):
        asyncio.get_running_loop().set_task_factory(getattr(asyncio, "eager_task_factory", None))
        await test(**fixtures)

    return wraps(test)(lambda **fixtures: asyncio.run(run(**fixtures)))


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
        pilot.app.screen.query_one(f"#{name.replace('filter_', 'filter-')}", Input).value = str(value)
    await pilot.pause()


async def answer(pilot, text):
    """Replace what a prompt holds, and submit it."""
    pilot.app.screen.query_one(Input).value = text
    await pilot.press("enter")


def series(app, selector=Chart):
    return {one.label: one for one in app.screen.query_one(selector).series}
