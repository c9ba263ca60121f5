"""What `--init` names."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from gaseq_core.algorithms.config import SearchConfig, onto_alphabet
from gaseq_core.codes.code import Code
from gaseq_db.boards.ranking import starting_codes
from gaseq_db.connection.database import Database
from gaseq_db.runs.queries import get_run

BEST = "best"


def best_starting_codes(store: Database, config: SearchConfig) -> list[Code]:
    """The best stored codes for the search's own question, as many as it has room for."""
    stored = starting_codes(store, config.problem, config.hyperparameters.resizes_starting_codes)
    places = config.hyperparameters.places_for_starting_codes()
    if places and len(config.init) + len(stored) > places:
        # Those of its own length are the last to go.
        stored = sorted(stored, key=lambda code: abs(code.n - config.problem.n))[: max(places - len(config.init), 0)]
    return stored


def with_starting_codes(
    config: SearchConfig, names: Sequence[str], open_store: Callable[[], Database], read: Callable[[str], list[Code]]
) -> SearchConfig:
    """`best` is the best stored codes, `run:ID` is those that a run started from, and anything else is read."""
    codes: list[Code] = []
    for name in names:
        if name == BEST:
            codes += best_starting_codes(open_store(), config)
        elif match := re.fullmatch("run:([0-9]{1,10})", name):
            codes += get_run(open_store(), int(match[1])).config.init
        else:
            codes += read(name)
    return replace(config, init=onto_alphabet(codes, config.problem.alphabet))
