"""Writing a run to the store as it goes. A failing store never stops the search: what is unsaved waits here."""

import time
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from threading import Event, Thread
from typing import Any

from sqlalchemy import Connection, delete, insert, select, update

from gaseq_core.engine.control import Control
from gaseq_core.engine.reports import Find, Report, SearchResult
from gaseq_db.boards.insertion import Discovery, add_discoveries
from gaseq_db.connection.database import Database
from gaseq_db.errors import RunIsBusy, StoreError
from gaseq_db.models import GenerationRow, RunRow, now
from gaseq_db.records import FINISHED, INTERRUPTED, Provenance, StoredCode, StoredRun
from gaseq_db.runs.checkpoints import save_checkpoint
from gaseq_db.runs.claims import Claim
from gaseq_db.runs.history import GenerationStats, Totals
from gaseq_db.runs.liveness import HEARTBEAT_SECONDS
from gaseq_db.runs.queries import get_run

_FLUSH_SECONDS = 1.0
_RETRY_SECONDS = 5.0
_LOCK_PATIENCE = 10.0
_PAUSE_POLL_SECONDS = 0.25
_RANKING_PATIENCE = 1.0  # how long the end of a run waits to learn what it was up against


@dataclass(frozen=True)
class Outcome:
    """How a recorded run ended. If the store failed, `unsaved` holds the run's codes, best first."""

    run: StoredRun
    failure: str | None = None
    unsaved: tuple[StoredCode, ...] = ()


class Recorder:
    def __init__(self, store: Database, claim: Claim, control: Control) -> None:
        self._store, self._claim, self._control = store, claim, control
        self._discoveries: list[Discovery] = []
        self._statistics: dict[int, GenerationStats] = {}
        self._latest: GenerationStats | None = None
        self._best: Find | None = None
        self._totals = claim.totals
        self._checkpoint: bytes | None = None
        self._flushed_at, self._started_at = time.monotonic(), now()
        self.failure: str | None = None
        self._ended = Event()
        Thread(target=self._beat, name="gaseq-heartbeat", daemon=True).start()

    def add(self, report: Report) -> None:
        """Note a generation. A new best code is committed before this returns, and so before anyone announces it."""
        self.note(report)
        since = time.monotonic() - self._flushed_at
        if since > _RETRY_SECONDS or (not self.failure and (report.improved or since > _FLUSH_SECONDS)):
            self.flush()

    def note(self, report: Report) -> None:
        """Hold a generation until the next flush."""
        self._best, self._totals = report.best, self._totals_at(report.generation, report)
        if report.generation > self._claim.totals.generations:  # the history has the earlier ones
            _, visited_states, _, seconds = self._totals
            self._latest = replace(GenerationStats.of(report), visited_states=visited_states, seconds=seconds)
            if report.is_milestone:
                self._statistics[report.generation] = self._latest
        if report.improved and report.best:
            self._discoveries.append(self._discovery(report.best, improved=True))

    def flush(self, checkpoint: bytes | None = None) -> None:
        self._checkpoint = checkpoint or self._checkpoint
        self._write({}, 0 if self.failure else _LOCK_PATIENCE)

    def finish(self, result: SearchResult, checkpoint: bytes | None) -> Outcome:
        self._ended.set()
        self._checkpoint = checkpoint or self._checkpoint
        self._claim.known.settle(_RANKING_PATIENCE if result.stop_reason else 0)
        self._discoveries += [self._discovery(find, proven=True) for find in result.proven]
        self._discoveries += [self._discovery(find) for find in result.top]
        if self._latest:
            self._statistics[self._latest.generation] = self._latest
        status = FINISHED if result.stop_reason else INTERRUPTED
        ending = {"status": status, "stop_reason": result.stop_reason, "owner": None, "paused": False}
        self._totals = self._totals_at(result.generations, result)
        self._write(ending, _LOCK_PATIENCE)
        if not self.failure:
            return Outcome(get_run(self._store, self._claim.run_id))
        finds = {find.figures.code: find for find in (result.best, *result.top) if find}.values()
        codes = tuple(
            StoredCode(find.figures, self._discovery(find).provenance, find in result.proven) for find in finds
        )
        best = codes[0] if codes else None
        run = StoredRun(
            self._claim.run_id,
            result.config,
            status,
            result.stop_reason,
            **self._totals._asdict(),
            started_at=self._started_at,
            best=best,
            known_scr=self._claim.known.scr,
        )
        return Outcome(run, self.failure, codes)

    def interrupt(self) -> Outcome:
        """End the run where its last report left it, with no result from the search."""
        totals = self._totals._asdict()
        return self.finish(SearchResult(self._claim.config, None, **totals, best=self._best, top=()), None)

    def _totals_at(self, generations: int, so_far: Report | SearchResult) -> Totals:
        return Totals(generations, so_far.visited_states, so_far.scored_codes, so_far.seconds).at_least(self._totals)

    def _discovery(self, find: Find, **flags: bool) -> Discovery:
        claim = self._claim
        return Discovery(
            find.figures, Provenance.of_find(find, claim.config, f"run:{claim.uid}", run_id=claim.run_id, **flags)
        )

    def _write(self, changes: dict[str, Any], patience: float) -> None:
        def keep_waiting(waited: float) -> bool:
            return waited < (min(patience, 0.15) if self._control.stopped else patience)

        try:
            with self._store.write(keep_waiting) as connection:
                self._update_run(connection, changes | self._totals._asdict() | {"known_scr": self._claim.known.scr})
                add_discoveries(connection, self._discoveries)
                self._write_statistics(connection)
            self._discoveries, self._statistics, self.failure = [], {}, None
        except StoreError as error:
            self.failure = str(error)
        # Apart from the codes, so that a disk too full for a checkpoint still takes those.
        if self._checkpoint and not self.failure:
            with suppress(StoreError), self._store.write(keep_waiting) as connection:
                save_checkpoint(connection, self._claim.run_id, self._checkpoint)
            self._checkpoint = None
        self._flushed_at = time.monotonic()

    def _update_run(self, connection: Connection, changes: dict[str, Any]) -> None:
        this_run = RunRow.id == self._claim.run_id
        if connection.scalar(select(RunRow.owner).where(this_run)) != self._claim.owner:
            raise RunIsBusy(f"run {self._claim.run_id} fell silent here, and another process has taken it over")
        connection.execute(update(RunRow).where(this_run).values(changes | {"heartbeat_at": now()}))

    def _write_statistics(self, connection: Connection) -> None:
        if self._statistics:
            # The last generation is written again as the run ends.
            repeated = GenerationRow.run_id == self._claim.run_id, GenerationRow.generation >= min(self._statistics)
            connection.execute(delete(GenerationRow).where(*repeated))
            rows = [asdict(stats) | {"run_id": self._claim.run_id} for stats in self._statistics.values()]
            connection.execute(insert(GenerationRow), rows)

    def _beat(self) -> None:
        """Show other machines that the run lives, through a pause or a long generation, and whether it is paused."""
        beaten_at, was_paused = time.monotonic(), False
        while not self._ended.wait(min(_PAUSE_POLL_SECONDS, HEARTBEAT_SECONDS)):
            paused = self._control.paused
            if paused != was_paused or time.monotonic() - beaten_at >= HEARTBEAT_SECONDS:
                beaten_at, was_paused = time.monotonic(), paused
                with suppress(StoreError, RunIsBusy), self._store.write(lambda waited: waited < 1) as connection:
                    self._update_run(connection, {"paused": paused})
