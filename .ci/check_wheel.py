"""Use the installed wheel outside the checkout. It needs its migrations, shipped table, styles and help."""

import asyncio
import json
import subprocess
import sys
from pathlib import Path

from gaseq import Store, best
from gaseq_tui.dashboard.app import GaseqApp


async def open_dashboard(store: Store) -> None:
    async with GaseqApp(store).run_test() as pilot:
        await pilot.press("2", "question_mark")


command = [
    Path(sys.executable).parent / "gaseq",
    "search",
    "59",
    "--seed",
    "1",
    "--target",
    "50.84",
    "--format",
    "json",
]
assert json.loads(subprocess.check_output(command))["stop_reason"] == "target"
with Store() as opened:
    assert best(opened, 256) is not None
    asyncio.run(open_dashboard(opened))
print("the installed wheel works")
