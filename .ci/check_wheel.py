"""Use the installed wheel outside the checkout. It needs every file of the packages, whose root is the argument."""

import asyncio
import json
import subprocess
import sys
import sysconfig
from pathlib import Path

from gaseq import Store, best
from gaseq_tui.dashboard.app import GaseqApp


async def open_dashboard(store: Store) -> None:
    async with GaseqApp(store).run_test() as pilot:
        await pilot.press("2", "question_mark")


checkout, installed = Path(sys.argv[1]), Path(sysconfig.get_path("purelib"))
sources = [
    path.relative_to(package.parent)
    for package in (checkout / name for name in ("gaseq", "gaseq_core", "gaseq_tui", "db/gaseq_db"))
    for path in package.rglob("*")
    if path.is_file() and "__pycache__" not in path.parts
]
missing = [str(path) for path in sources if not (installed / path).exists()]
assert sources and not missing, f"the wheel lacks {missing}"

(wheel,) = Path().glob("*.whl")
assert wheel.stat().st_size < 3e6, f"the wheel has grown to {wheel.stat().st_size:,} bytes"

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
    assert best(opened, 256, alphabet=16, loss=1).provenance.problem.alphabet == 16
    asyncio.run(open_dashboard(opened))
print("the installed wheel works")
