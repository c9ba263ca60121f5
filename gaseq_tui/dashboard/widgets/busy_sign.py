"""A sign in the header that a screen is still waiting for its work."""

from collections.abc import Callable

from textual.widgets import Static

from gaseq_core.progress import Stage

_LOOK_SECONDS, _QUIET_SECONDS = 0.5, 1.0


class BusySign(Static):
    def __init__(self, stages: Callable[[], list[Stage]]) -> None:
        """`stages` gives those of the work in hand, the outermost first."""
        super().__init__(markup=False)
        self._stages, self._shown = stages, ""

    def on_mount(self) -> None:
        self.set_interval(_LOOK_SECONDS, self._look)

    def _look(self) -> None:
        slow = [stage for stage in self._stages() if stage.seconds > _QUIET_SECONDS]
        # There is room for a title's first word only.
        doing = next((f"{stage.title.split()[0]} {stage.share:.0%}" for stage in slow if stage.share), "Busy")
        text = f"{doing}, {slow[0].seconds:.0f} s " if slow else ""
        if text != self._shown:  # drawing would take time from a search
            self._shown = text
            self.update(text)
