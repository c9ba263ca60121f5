"""Options that several commands share. Those of the problem and the search are declared in the core."""

from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from gaseq_core.options import Stated
from gaseq_core.problems.problem import RANKING_OPTIONS, checked_options
from gaseq_tui.cli.option_groups import Takes

if TYPE_CHECKING:
    from gaseq_core.files.reading import ReadOptions


class Format(StrEnum):
    TABLE = "table"
    JSON = "json"
    CSV = "csv"
    MARKDOWN = "markdown"


def _reading(*names: str, **details: Any) -> Any:
    return Option(*names, rich_help_panel="Reading codes", **details)


Database = Annotated[
    str | None,
    Option("--db", metavar="PATH|URL", help="The database. Default: $GASEQ_DB, else one in your data folder."),
]
OutputFormat = Annotated[
    Format | None,
    Option("--format", metavar="FORM", case_sensitive=False, help="table (default), json, csv or markdown."),
]
Threads = Annotated[int | None, Option(metavar="K", help="Default: all cores. It never changes a result.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS|local", help="Run on a Dask cluster, or start one on loopback.")
]
ProblemOptions = Annotated[Stated, Takes(RANKING_OPTIONS, checked_options)]
SkipBad = Annotated[bool, _reading("--skip-bad", help="Take the good rows of a file that has bad ones.")]


@dataclass(frozen=True)
class ReaderOptions:
    notation: Annotated[
        str | None,
        _reading(
            metavar="NAME", help="signs, bits, list, hex, runs, name, steps, radians or degrees. Default: detect it."
        ),
    ] = None
    length: Annotated[int | None, _reading(metavar="N", help="The number of chips in a code. Hex needs it.")] = None
    encoding: Annotated[
        str | None, _reading(metavar="NAME", help="A text file's encoding, if it has no mark and is not UTF-8.")
    ] = None

    def for_alphabet(self, alphabet: str | None) -> "ReadOptions":
        from gaseq_core.files.reading import ReadOptions

        return ReadOptions(notation=self.notation, length=self.length, encoding=self.encoding, alphabet=alphabet)
