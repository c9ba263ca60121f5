"""Print the path of the newest Python that this machine has, or can install from conda-forge into the given folder."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

PROJECT = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
OLDEST = tuple(map(int, PROJECT["requires-python"].removeprefix(">=").split(".")))
# It prints nothing for a pre-release, and fails for a Python that cannot make a virtual environment.
PROBE = "import ensurepip, sys; v = sys.version_info; v.releaselevel == 'final' and print(*v[:3])"


def install_from_conda_forge(folder: Path) -> list[Path]:
    installer = next(filter(None, map(shutil.which, ("micromamba", "mamba", "conda"))), None)
    if installer is None:
        return []
    shutil.rmtree(folder, ignore_errors=True)
    command = [installer, "create", "--yes", "--quiet", "--prefix", str(folder), "--override-channels"]
    subprocess.run([*command, "--channel", "conda-forge", "python", "pip"], stdout=sys.stderr, check=True)
    return [folder / "bin" / "python"]


def installed() -> list[Path]:
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    folders = [*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")]
    return [path for folder in folders for path in folder.glob("python3.*") if re.fullmatch(r"python3\.\d+", path.name)]


def version_of(python: Path) -> tuple[int, ...]:
    return tuple(map(int, subprocess.run([python, "-c", PROBE], capture_output=True).stdout.split()))


newest = max(install_from_conda_forge(Path(sys.argv[1]).absolute()) + installed(), key=version_of, default=None)
if newest is None or version_of(newest)[:2] <= OLDEST:
    raise SystemExit(
        "there is no Python here newer than the oldest that gaseq supports: install micromamba or a Python"
    )
print(newest)
