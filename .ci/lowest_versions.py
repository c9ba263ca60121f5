"""Print pip constraints: each dependency at the lowest version that pyproject.toml allows, and the tools as usual."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
extras = project["optional-dependencies"]
for requirement in [*project["dependencies"], *extras["cluster"], *extras["postgres"]]:
    if not (bound := re.match(r"([\w.-]+)[^>;]*>=\s*([\w.]+)", requirement)):
        raise SystemExit(f"{requirement} needs a lower bound in pyproject.toml")
    print(f"{bound[1]}=={bound[2]}")
for pin in (ROOT / "constraints.txt").read_text(encoding="utf-8").splitlines():
    if pin.partition("==")[0] in extras["dev"]:
        print(pin)
