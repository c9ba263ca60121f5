"""Commands about one code and its filter: filter, plot and simulate."""

import re
import secrets
import sys
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from gaseq_core.codes.code import BINARY
from gaseq_core.codes.objective import Objective
from gaseq_core.errors import InputError
from gaseq_core.files.atomic import format_from_suffix
from gaseq_core.limits import MAX_LENGTH
from gaseq_core.receiver.filters import Filter, design_filter
from gaseq_core.receiver.simulation import simulate as run_simulation
from gaseq_db.boards import ranking
from gaseq_db.boards.choosing import choose_filter
from gaseq_db.errors import NotFound
from gaseq_db.store import Store
from gaseq_tui import wording
from gaseq_tui.cli.codes import CodeAlphabet, read
from gaseq_tui.cli.options import (
    Database,
    Format,
    MaxLoss,
    ObjectiveOptions,
    OutputFormat,
    ReaderOptions,
    Taps,
    with_option_groups,
)
from gaseq_tui.cli.output import emit, print_columns, tell, warn
from gaseq_tui.cli.query import ranked_codes

Subject = Annotated[
    str, Argument(metavar="N|CODE", help="A length, for its best stored code; or a code, a name or a file.")
]


@dataclass(frozen=True)
class SubjectOptions(ReaderOptions):
    taps: Taps = None
    alphabet: CodeAlphabet = None
    max_loss: MaxLoss = None
    db: Database = None

    def length_in(self, subject: str) -> int | None:
        """A small number is a length, unless an option says how to read it as a code."""
        is_number = re.fullmatch("[1-9][0-9]{0,4}", subject) and self.notation is None and self.length is None
        return int(subject) if is_number and int(subject) <= MAX_LENGTH else None

    def design(self, subject: str, bits: int | None = None) -> Filter:
        if n := self.length_in(subject):
            with Store(self.db) as store:
                alphabet = self.alphabet or BINARY
                return choose_filter(store, n, self.taps, alphabet=alphabet, max_loss=self.max_loss, bits=bits)
        entries = read(subject, ReaderOptions(self.notation, self.length, self.encoding), self.alphabet).entries
        if len(entries) > 1:
            raise InputError(f"{subject} holds {len(entries)} codes, and this command takes one")
        return design_filter(entries[0].code, self.taps, max_loss=self.max_loss, bits=bits)


@with_option_groups
def filter_(
    subject: Subject,
    options: SubjectOptions,
    output: Annotated[
        Path | None, Option("--output", "-o", help="Write .txt, .csv, .json, .mat, .npy or a C header, .h.")
    ] = None,
    bits: Annotated[
        int | None, Option(metavar="B", help="Round the taps to signed integers of this many bits.")
    ] = None,
    form: OutputFormat = None,
) -> None:
    """Give a code's filter, as the impulse response that scipy.signal.lfilter takes."""
    from gaseq_core.files import filter_files

    if output is not None:
        format_from_suffix(output, filter_files.WRITERS)
    design = options.design(subject, bits)
    figures = design.figures
    if bits is not None:
        exact = design_filter(figures.code, figures.taps, max_loss=options.max_loss).figures.scr
        tell(f"{bits} bits leave SCR {wording.score(figures.scr)} of {wording.score(exact)}")
        if options.max_loss is not None and figures.snr_loss_db > options.max_loss:
            warn(f"rounding raises the SNR loss to {figures.snr_loss_db:.4f} dB, past the cap")
    if output is not None:
        filter_files.export_filter(design, output)
        tell(f"wrote {output}: SCR {wording.score(figures.scr)}, SNR loss {figures.snr_loss_db:.3f} dB")
    if output is None or form is not None:
        document = filter_files.filter_json if form is Format.JSON else filter_files.filter_rows

        def as_text() -> None:
            sys.stdout.write(filter_files.filter_text(design))

        emit(form, lambda: document(design), as_text)


@with_option_groups
def plot(
    output: Annotated[Path, Option("--output", "-o", help="A .png, .svg or .pdf file.")],
    options: SubjectOptions,
    subject: Annotated[
        str,
        Argument(
            metavar="[N|CODE|LENGTHS]",
            help="A length or a code; or lengths such as 60-100, or nothing, for the leaderboard.",
        ),
    ] = "leaderboard",
    trade_off: Annotated[bool, Option("--trade-off", help="Plot only a length's SCR against SNR loss.")] = False,
) -> None:
    """Plot a code's pulse response, taps and delay-Doppler response, a length's trade-off, or the leaderboard."""
    from gaseq_core.plots import board, code, saving

    format_from_suffix(output, saving.SUFFIXES)
    alphabet, n = options.alphabet or "binary", options.length_in(subject)
    is_lengths = re.fullmatch(r"[1-9][0-9]*([-,][1-9][0-9]*)+", subject) and not re.search(r"(^|,)1(,|$)", subject)
    if trade_off and n is None:
        raise InputError(f"--trade-off needs one length, not {subject!r}")
    if subject == "leaderboard" or (is_lengths and options.notation is None):
        objective = ObjectiveOptions(options.taps, alphabet, options.max_loss)
        if not (codes := ranked_codes(options.db, subject if is_lengths else None, objective, 1)):
            raise NotFound("no stored code matches")
        figure = board.leaderboard_figure(codes)
    else:
        points = []
        if n is not None:
            with Store(options.db) as store:
                points = ranking.trade_off(store, Objective.of(n, options.taps, alphabet))
        if trade_off and not points:
            raise NotFound(f"no code of length {n} is stored under these options")
        figure = (
            board.trade_off_figure(points, f"N={n}") if trade_off else code.code_figure(options.design(subject), points)
        )
    saving.save(figure, output)
    tell(f"wrote {output}")


@with_option_groups
def simulate(
    subject: Subject,
    options: SubjectOptions,
    trials: Annotated[int, Option(help="How many scenes to draw.")] = 20_000,
    clutter_db: Annotated[
        float, Option(help="The power of each other range bin's echo, relative to the wanted one.")
    ] = 0.0,
    noise_db: Annotated[float, Option(help="The noise power in a sample, relative to the wanted echo's.")] = -10.0,
    seed: Annotated[int | None, Option(help="Default: one is drawn and reported.", show_default=False)] = None,
    form: OutputFormat = None,
) -> None:
    """Compare the matched and the mismatched filter's error in clutter and noise with what theory predicts."""
    design = options.design(subject)
    seed = secrets.randbits(31) if seed is None else seed
    scene = {"trials": trials, "clutter_db": clutter_db, "noise_db": noise_db, "seed": seed}
    errors = run_simulation(
        design.figures.code, design.weights, trials=trials, clutter_db=clutter_db, noise_db=noise_db, seed=seed
    )
    tell(f"N={design.figures.code.n}, {trials:,} scenes, clutter {clutter_db:g} dB, noise {noise_db:g} dB, seed {seed}")
    rows = [
        [
            wording.score(e.scr),
            f"{e.snr_loss_db:.3f}",
            f"{e.simulated_mse:.4e} ± {e.standard_error:.0e}",
            f"{e.predicted_mse:.4e}",
            e.filter,
        ]
        for e in errors
    ]
    headings = ("SCR", "Loss dB", "Simulated MSE", "Predicted MSE", "Filter")
    stated = {name: None if value == float("-inf") else value for name, value in scene.items()}
    emit(form, lambda: [asdict(error) | stated for error in errors], lambda: print_columns(headings, rows, 4))
