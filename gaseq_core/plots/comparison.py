"""Several codes on the same axes, with the conditions in the title and the figures in the legend."""

import re
import textwrap
import warnings
from collections.abc import Sequence

from matplotlib import font_manager, get_cachedir, rcParams
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from gaseq_core import units
from gaseq_core.errors import InputError, excerpt, shorten
from gaseq_core.files.text_tables import one_line
from gaseq_core.plots.image_files import new_figure
from gaseq_core.plots.responses import LONGEST_TITLE, Curve, draw_doppler, floor_for, span_for
from gaseq_core.problems.shared_conditions import conditions_in_words
from gaseq_core.receiver.comparison import Compared, repeats
from gaseq_core.receiver.filters import Filter
from gaseq_core.receiver.scales import delay_scale

MOST_OVERLAID = 10
_MOST_MATCHED = 2  # of more codes than these, only the first is drawn under its matched filter too
_LONGEST_NAME = 28


def check_overlay(count: int) -> None:
    if not 1 <= count <= MOST_OVERLAID:
        raise InputError(f"a plot overlays from 1 to {MOST_OVERLAID} codes, not {count}")


def _printable(names: Sequence[str]) -> tuple[list[str], list[str]]:
    """The user's own words as a legend can show them, and the font families that it needs for them."""
    texts = [one_line(shorten(name, _LONGEST_NAME)) for name in names]
    # matplotlib takes each character from the first family that has it. Its last resort draws boxes.
    installed = sorted(name for name in font_manager.get_font_names() if not name.startswith("Last"))
    families = [*rcParams["font.family"], *installed * (not "".join(texts).isascii())]
    with warnings.catch_warnings(record=True, action="always") as unknown:
        TextToPath().get_text_width_height_descent(" ".join(texts), FontProperties(families), ismath=False)
    if missing := {int(glyph[1]): "?" for one in unknown if (glyph := re.match(r"Glyph (\d+)", str(one.message)))}:
        warnings.warn(
            f"no installed font has {excerpt(''.join(map(chr, missing)))}, so the legend numbers the codes in order: "
            f"install one that has, such as Noto Sans CJK, and delete matplotlib's list of fonts in {get_cachedir()}",
            stacklevel=3,
        )
        texts = [f"{place}: {text.translate(missing)}" for place, text in enumerate(texts, 1)]
    return texts, families


def _reached(design: Filter) -> str:
    figures, metres = design.figures, design.resolution_m
    kind = "matched filter" if figures.loss == 0 else f"{figures.taps} taps"
    width = units.shown(metres, "m") if metres else f"{design.resolution:.2f} chips"
    levels = "sidelobe-free" if figures.sidelobe_free else f"PSL {figures.psl_db:.1f} dB, ISL {figures.isl_db:.1f} dB"
    return f"{kind}: {levels}{figures.and_crosstalk}, SNR loss {figures.snr_loss_db:.2f} dB, resolution {width}"


def _curves(rows: Sequence[Compared]) -> list[Curve]:
    curves, same = [], repeats(rows)
    for place, (name, matched, mismatched) in enumerate(rows):
        name += f" ({same[place]})" if place in same else ""
        # A dashed curve leaves the one below it in view.
        style = {"color": f"C{place}", "linewidth": 1.3, "linestyle": "--" if place in same else "-"}
        # The space keeps a name that starts with an underscore, which matplotlib would leave out.
        if mismatched.figures.loss != 0 and (place == 0 or (len(rows) <= _MOST_MATCHED and place not in same)):
            curves.append(Curve(matched, style | {"alpha": 0.4, "label": f" {name}, {_reached(matched)}"}))
        curves.append(Curve(mismatched, style | {"label": f" {name}, {_reached(mismatched)}"}))
    return curves


def comparison_figure(rows: Sequence[Compared]) -> Figure:
    """Set the pulse and Doppler responses of several codes on the same axes, as ``gaseq compare -o`` does.

    The first code stands for today's radar, so it is always drawn under its matched filter too.

    Parameters
    ----------
    rows
        What `compare` returns.

    Returns
    -------
    A matplotlib `Figure`, which a notebook shows by itself.

    Examples
    --------
    >>> comparison_figure(compare(["barker13", "p4:13"], "3N", loss=1)).savefig("both.png")
    """
    check_overlay(len(rows))
    names, families = _printable([row.name for row in rows])
    curves = _curves([row._replace(name=name) for row, name in zip(rows, names, strict=True)])
    figure, (pulse, doppler) = new_figure(1, 2, width_ratios=(2, 1))
    figure.set_figheight(5.2 + 0.24 * len(curves))
    designs = [row.mismatched for row in rows]
    scale = delay_scale(designs)
    for design, style in curves:
        delays, power = design.response(worst=True)
        pulse.plot(delays * scale.factor(design), power, **style)
    pulse.set(title="Pulse response", xlabel=scale.label, ylabel="Power, dB", ylim=(floor_for(designs), 3))
    draw_doppler(doppler, curves, span_for(designs))

    legend = figure.legend(handles=pulse.lines, loc="outside lower center", prop={"family": families}, frameon=False)
    for label in legend.get_texts():
        label.set_parse_math(False)
    conditions = conditions_in_words([one.figures.problem for one in designs], [one.radar for one in designs], names)
    title = "\n".join(["Range sidelobes and Doppler tolerance", *textwrap.wrap(conditions, LONGEST_TITLE)])
    figure.suptitle(title, family=families, parse_math=False)
    return figure
