"""What the user is told when searches end, well or badly."""

import tempfile
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path

from gaseq_core.errors import GaseqError
from gaseq_core.files.code_tables import export
from gaseq_core.maths.figures import is_record
from gaseq_db.connection.location import redact
from gaseq_db.records import BELOW, RECORD, TIED, StoredCode, StoredRun, verdict_on
from gaseq_db.records import INTERRUPTED as WAS_INTERRUPTED
from gaseq_db.runs.recorder import Outcome
from gaseq_db.runs.verdicts import gains
from gaseq_tui import wording
from gaseq_tui.cli.output import tell, warn
from gaseq_tui.shell import INTERRUPTED, command_line

_CODES_PRINTED = 10


def _rescue(codes: Sequence[StoredCode], run_id: int) -> None:
    """Print the best of what the store did not take, and save it all wherever there is room."""
    for stored in sorted(codes, key=lambda stored: -stored.figures.score)[:_CODES_PRINTED]:
        tell(f"not stored: {wording.scored(stored.figures.scr, 6)}  {stored.figures.code}")
    name = f"gaseq-rescue-{run_id}-{datetime.now():%Y%m%d-%H%M%S}.json"
    for folder in (Path, Path.home, lambda: Path(tempfile.gettempdir())):
        try:
            path = (folder() / name).absolute()
            export(codes, path)
        except (GaseqError, OSError, RuntimeError):
            continue
        command = command_line(["gaseq", "import", str(path)])
        tell(f"saved {wording.plural(len(codes), 'code')}; store them later with: {command}")
        return
    tell("no folder could take a rescue file, so keep the codes printed above", "red")


def rescue_failures(outcomes: Sequence[Outcome]) -> bool:
    failed = [outcome for outcome in outcomes if outcome.failure]
    if failed:
        tell(f"error: {failed[0].failure}", "red")
    if unsaved := [stored for outcome in failed for stored in outcome.unsaved]:
        _rescue(unsaved, failed[0].run.run_id)
    return bool(failed)


def tell_verdicts(runs: Sequence[StoredRun]) -> None:
    """What a sweep gained at each length, and in all."""
    by_problem = gains(runs)
    for problem, gain in by_problem.items():
        style = "bold green" if gain.scr and is_record(gain.scr, gain.known_scr) else ""
        tell(f"N={problem.n}: {wording.scored(gain.scr, of=problem)}, {wording.verdict(*gain, problem)}", style)
    if len(by_problem) > 1:
        tally = Counter(verdict_on(*gain) for gain in by_problem.values())
        tell(f"{wording.plural(tally[RECORD], 'record')}, {tally[TIED]} tied, {tally[BELOW]} below", "bold")


def conclude(outcome: Outcome, db: str | None) -> int:
    """Say what there is to say besides the result, and return the exit status."""
    run, stop_rule = outcome.run, outcome.run.config.stop_rule
    failed = rescue_failures([outcome])
    if run.status == WAS_INTERRUPTED:
        command = command_line(["gaseq", "resume", str(run.run_id), *(["--db", redact(db)] if db else [])])
        tell(f"run {run.run_id} was interrupted; continue it with: {command}")
        return INTERRUPTED
    if run.best is None:
        tell(f"no code was found for {run.question}")
    elif stop_rule.target is not None and run.stop_reason not in ("target", "exhausted"):
        advice = f"`gaseq resume {run.run_id} --time …` extends it"
        warn(f"the run ended short of its target of {stop_rule.target:g}; {advice}")
    return 1 if failed or run.best is None else 0
