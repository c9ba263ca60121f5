"""What `--init` names."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from gaseq_core.code import Code
from gaseq_core.config import SearchConfig
from gaseq_db.queries import starting_codes
from gaseq_db.run_queries import get_run
from gaseq_db.store import Store

BEST = "best"


def with_starting_codes(
    config: SearchConfig, names: Sequence[str], open_store: Callable[[], Store], read: Callable[[str], list[Code]]
) -> SearchConfig:
    """`best` is the best stored codes, `run:ID` is those that a run started from, and anything else is read."""
    codes: list[Code] = []
    for name in names:
        if name == BEST:
            stored = starting_codes(open_store(), config.objective, config.hyperparameters.resizes_starting_codes)
            codes += stored[: config.hyperparameters.places_for_starting_codes() or None]
        elif match := re.fullmatch("run:([0-9]{1,10})", name):
            codes += get_run(open_store(), int(match[1])).config.init
        else:
            codes += read(name)
    return replace(config, init=tuple(code.on_alphabet(config.objective.alphabet) for code in codes))
