"""A plot on real axes, with its legend in the border so that it takes no room from the data."""

import math
from collections.abc import Sequence
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from rich.text import Text
from textual_plot import HiResMode, NumericAxisFormatter, PlotWidget

from gaseq_core.arrays import Array
from gaseq_core.maths.figures import loss_if_cancelled
from gaseq_tui import wording
from gaseq_tui.dashboard.widgets.themed import colour

_MOST_POINTS = 500
_WIDEST_LINEAR_RANGE = 300


class Series(NamedTuple):
    label: str
    x: Any
    y: Any
    colour: str
    marker: str | None = None  # draw points with this character, or with dots if it is empty, in place of a line

    @staticmethod
    def of(label: str, items: Sequence[object], x: str, y: str, colour: str, marker: str | None = None) -> "Series":
        """One attribute of the items against another."""
        return Series(label, [*map(attrgetter(x), items)], [*map(attrgetter(y), items)], colour, marker)


def _thinned(x: Array, y: Array) -> tuple[Array, Array]:
    """At most a few points for each column of the screen, with the peaks among them."""
    if len(x) <= _MOST_POINTS:
        return x, y
    peaks = [part[y[part].argmax()] for part in np.array_split(np.arange(len(x)), _MOST_POINTS)]
    return x[[0, *peaks, -1]], y[[0, *peaks, -1]]


def _ticks(low: float, high: float, most: int, whole: bool) -> list[float]:
    """Round numbers, few enough that each gets a row or a label's width of its own."""
    rough = max((high - low) / max(most, 2), whole)
    decade = 10 ** math.floor(math.log10(rough))
    step = next(factor * decade for factor in (1, 2, 5, 10) if factor * decade >= rough)
    return [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]


class _ShortLabels(NumericAxisFormatter):
    are_exponents = False

    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        values = [10.0**tick for tick in ticks] if self.are_exponents else ticks
        return [wording.count(value) if value >= 1e5 else f"{value:g}" for value in values]


class Chart(PlotWidget):
    can_focus = False

    def __init__(self, title: str, *, id: str | None = None, whole_x: bool = False) -> None:
        """With `whole_x`, the x axis counts something, and has no ticks between whole numbers."""
        super().__init__(id=id, classes="panel", allow_pan_and_zoom=False)
        self.border_title = self._title = title
        self.series: Sequence[Series] = ()
        self._floor: float | None = None
        self._whole_x, self._y_labels = whole_x, _ShortLabels()

    def on_mount(self) -> None:
        self.margin_top, self.margin_bottom, self.margin_left = 0, 1, 7
        self.set_x_formatter(_ShortLabels())
        self.set_y_formatter(self._y_labels)
        self.app.theme_changed_signal.subscribe(self, lambda _: self.on_resize())

    def on_resize(self) -> None:
        self.call_later(self._draw)

    def show(self, series: Sequence[Series], floor: float | None = None, against: str = "") -> None:
        """`floor` is the bottom of the y axis, if it is not to follow the data. `against` ends the title."""
        self.border_title = f"{self._title}, against {against}" if against else self._title
        self.series, self._floor, self._y_labels.are_exponents = series, floor, False
        self._draw()

    def show_scores(self, series: Sequence[Series], is_linear: bool = False) -> None:
        """From 0, or on a logarithmic axis where they span decades, as they do with long filters.

        Once a design is sidelobe-free, the chart has the SNR loss of those that are.
        """
        scores = [score for one in series for score in one.y if score]
        if loss_if_cancelled(max(scores, default=None)) is not None:
            self.show([one._replace(y=[*map(loss_if_cancelled, one.y)]) for one in series], 0)
            self.border_title = self._title.replace("SCR", "SNR loss in dB")
            return
        self.border_title = self._title
        is_wide = not is_linear and bool(scores) and max(scores) > _WIDEST_LINEAR_RANGE * min(scores)
        self.series, self._floor, self._y_labels.are_exponents = series, None if is_wide else 0, is_wide
        self._draw()

    def _x_ticks_within(self, left: float, right: float) -> list[float]:
        """A label is centred on its tick unless that is the very end, so a long one just short of it would be cut."""
        column = (right - left) / max(self.size.width - self.margin_left, 1)
        return [
            min(tick, right)
            for tick in _ticks(left, right, self.size.width // 9, self._whole_x)
            if math.isclose(tick, right) or right - tick >= column * (len(f"{tick:g}") / 2 - 1)
        ]

    def _draw(self) -> None:
        series, floor, is_logarithmic = self.series, self._floor, self._y_labels.are_exponents
        self.clear()
        legend, spans = Text(), []
        for one in series:
            x, y = np.asarray(one.x, float), np.asarray(one.y, float)
            y = np.log10(y) if is_logarithmic else y
            x, y = x[np.isfinite(y)], y[np.isfinite(y)]
            if not len(x):
                continue
            y, style = y if floor is None else np.maximum(y, floor), colour(self, one.colour)
            spans.append((x.min(), x.max(), y.min(), y.max()))
            if one.marker is None and len(x) > 1:
                self.plot(*_thinned(x, y), line_style=style, hires_mode=HiResMode.BRAILLE)
            else:
                step = -(-len(x) // (4 * _MOST_POINTS))
                self.scatter(x[::step], y[::step], one.marker or "·", style, None if one.marker else HiResMode.BRAILLE)
            legend.append(f" {one.marker or '━'} {one.label}" if one.label else "", style)
        self.border_subtitle = legend[1:]
        self.set_xticks([])
        self.set_yticks([])
        if spans:
            (left, _, low, _), (_, right, _, high) = np.min(spans, axis=0), np.max(spans, axis=0)
            low = low if floor is None else floor
            room = max(high - low, 1e-3) * 0.05
            right, low, high = right if right > left else left + 1, low - room * (floor is None), high + room
            self.set_xlimits(left, right)
            self.set_ylimits(low, high)
            self.set_xticks(self._x_ticks_within(left, right))
            self.set_yticks(_ticks(low, high, min(self.size.height // 2, 3 + self.size.height // 4), is_logarithmic))
