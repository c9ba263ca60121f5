"""What is shown until a search's first generation."""

import math
import time

from textual.content import Content
from textual.widgets import Static

from gaseq_core import compiler_status
from gaseq_tui import wording

_BAR_WIDTH = 50
# There are gaps between kernels, which must not make the message flicker.
_GAP_SECONDS = 1.5


class StartUp(Static):
    _compiled_at = -math.inf

    @property
    def is_compiling(self) -> bool:
        return time.monotonic() - self._compiled_at < _GAP_SECONDS

    def look(self) -> None:
        if (status := compiler_status.status()) is None:
            if not self.is_compiling:
                self.update("Starting the search…")
            return
        self._compiled_at = time.monotonic()
        done = round(_BAR_WIDTH * status.share)
        self.update(
            Content.assemble(
                ("Compiling the search for this machine\n", "bold"),
                "This happens once for each kind of search.\nIt does not count against the search's time.\n\n",
                ("━" * done, "$text-primary"),
                ("─" * (_BAR_WIDTH - done), "$text-muted"),
                f" {status.share:.0%}\n",
                (f"{wording.plural(status.done, 'kernel')} done in {status.seconds:.0f} s", "$text-muted"),
            )
        )
