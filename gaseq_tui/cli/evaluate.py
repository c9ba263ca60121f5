"""The eval command."""

from collections import defaultdict
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from gaseq_core.codes.figures import Figures, evaluate_many
from gaseq_tui import wording
from gaseq_tui.cli import views
from gaseq_tui.cli.options import OutputFormat, ReaderOptions, SkipBad, Taps, with_option_groups
from gaseq_tui.cli.output import emit, print_columns, print_details, warn

if TYPE_CHECKING:
    from gaseq_core.files.reading import Reading

from gaseq_tui.cli.codes import CodeAlphabet, read


def _score(reading: "Reading", taps: str | None) -> list[Figures]:
    from gaseq_db.boards.importing import check_stated_scores, taps_for

    places = defaultdict(list)
    for place, entry in enumerate(reading.entries):
        places[taps_for(entry, taps)].append(place)
    scored: dict[int, Figures] = {}
    for count, group in places.items():
        scored.update(zip(group, evaluate_many([reading.entries[place].code for place in group], count), strict=True))
    ordered = [scored[place] for place in range(len(scored))]
    check_stated_scores(reading, ordered)
    warn(*reading.warnings)
    return ordered


@with_option_groups
def eval_(
    sources: Annotated[
        list[str], Argument(metavar="CODE|FILE...", help="A code, a name such as barker13, a file, or - for stdin.")
    ],
    reader: ReaderOptions,
    skip_bad: SkipBad = False,
    taps: Taps = None,
    alphabet: CodeAlphabet = None,
    form: OutputFormat = None,
    db: Annotated[str | None, Option(hidden=True)] = None,  # unused, so that a script may pass it to every command
) -> None:
    """Score codes without storing them."""
    readings = [read(source, reader, alphabet, skip_bad) for source in sources]
    labels = [entry.label for reading in readings for entry in reading.entries]
    scored = list(zip((figures for reading in readings for figures in _score(reading, taps)), labels, strict=True))

    def as_table() -> None:
        if len(scored) == 1:
            print_details(views.code_details(scored[0][0]))
            return
        rows = [
            [
                *views.figure_cells(figures),
                f"{figures.merit_factor:.3f}",
                wording.shorten(label or "", 24),
                str(figures.code),
            ]
            for figures, label in scored
        ]
        print_columns((*views.FIGURE_HEADINGS, "Merit", "Label", "Code"), rows, 5)

    emit(form, lambda: [figures.to_json() | {"label": label} for figures, label in scored], as_table)
