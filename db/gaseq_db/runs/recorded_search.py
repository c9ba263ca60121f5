"""A search that is recorded as it runs."""

import time
from collections.abc import Callable
from dataclasses import replace

from gaseq_core.algorithms.config import SearchConfig
from gaseq_core.engine.control import Control
from gaseq_core.engine.reports import Report
from gaseq_core.workers import Abandoned, Workers
from gaseq_db.connection.database import Database
from gaseq_db.errors import StoreError
from gaseq_db.records import StoredRun
from gaseq_db.runs.claims import Claim, claim_new
from gaseq_db.runs.recorder import Outcome, Recorder
from gaseq_db.runs.starts import best_starting_codes

CHECKPOINT_SECONDS = 10.0


def run_claimed(
    store: Database,
    claim: Claim,
    workers: Workers,
    control: Control,
    on_report: Callable[[Report, str | None], object] | None = None,
) -> Outcome:
    """Run to the end or to a stop. `on_report` gets each report once it is recorded, and why not if it is not."""
    from gaseq_core.engine.search import Search  # loads numba

    recorder = Recorder(store, claim, control)
    try:
        search = Search.continued(claim.config, workers, control, claim.checkpoint)
        saved_at = time.monotonic()
        for report in search:
            recorder.add(report)
            if on_report:
                on_report(report, recorder.failure)
            if time.monotonic() - saved_at > CHECKPOINT_SECONDS:
                recorder.flush(search.snapshot())
                saved_at = time.monotonic()
        result, checkpoint = search.result(), search.last_snapshot()
    except Abandoned:  # stopped while the kernels were compiling
        return recorder.interrupt()
    except BaseException:
        recorder.interrupt()
        raise
    return recorder.finish(result, checkpoint)


def record_search(
    store: Database,
    config: SearchConfig,
    *,
    threads: int | None = None,
    on_report: Callable[[Report], object] | None = None,
    from_best: bool = False,
) -> StoredRun:
    """Run a search, and store it with its best codes as it goes, as ``gaseq search`` does.

    Parameters
    ----------
    config
        From `SearchConfig.of`, which takes the parameters of `search`.
    threads
        The default is one for each core. It never changes the result.
    on_report
        Called with a `Report` after each generation.
    from_best
        Start from the best stored codes too, as ``--init best`` does.

    Returns
    -------
    The `StoredRun`, whose `verdict` says whether it set a record.

    Raises
    ------
    StoreError
        If the database failed. The search still runs to its end, and the error's `unsaved` has its codes.

    Examples
    --------
    >>> with Store() as store:
    ...     run = record_search(store, SearchConfig.of(13, algorithm="exhaustive"))
    >>> round(run.best.scr, 2), run.verdict
    (37.0, 'tied')
    """
    config.check_runnable()
    workers = Workers(threads)
    if from_best:
        config = replace(config, init=(*config.init, *best_starting_codes(store, config)))
    outcome = run_claimed(
        store, claim_new(store, config), workers, Control(), lambda report, _: on_report and on_report(report)
    )
    if outcome.failure:
        error = StoreError(outcome.failure)
        error.unsaved = outcome.unsaved
        raise error
    return outcome.run
