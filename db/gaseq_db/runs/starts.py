"""What `--init` names."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.codes.code import Code
from gaseq_db.boards.ranking import starting_codes
from gaseq_db.connection.database import Database
from gaseq_db.runs.queries import get_run

BEST = "best"


def with_starting_codes(
    config: SearchConfig, names: Sequence[str], open_store: Callable[[], Database], read: Callable[[str], list[Code]]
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
