"""Commands that show how one code and its filter behave: plot and simulate."""

import secrets
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from gaseq_core.errors import InputError
from gaseq_core.files.atomic import format_from_suffix
from gaseq_core.maths.figures import Figures, finite
from gaseq_core.options import Stated
from gaseq_core.problems.problem import PERIODIC, options_in
from gaseq_core.receiver.simulation import simulate as run_simulation
from gaseq_db.boards import selection
from gaseq_db.errors import NotFound
from gaseq_db.store import Store
from gaseq_tui import wording
from gaseq_tui.cli.options import OutputFormat, files_in
from gaseq_tui.cli.output import OutputFile, emit, print_columns, tell
from gaseq_tui.cli.query import Listing
from gaseq_tui.cli.subjects import (
    FilterOptions,
    MeasuredPulse,
    Subject,
    SubjectOptions,
    asks_for_more_than_a_score,
)


def _trade_off(options: SubjectOptions, n: int, asked: Stated) -> list[Figures]:
    with Store(options.db) as store:
        return selection.trade_off(store, n, **asked)


def plot(
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="A .png, .svg or .pdf file.")],
    options: SubjectOptions,
    stated: FilterOptions,
    measured: MeasuredPulse,
    subject: Annotated[
        str | None,
        Argument(
            metavar="N|CODE|LENGTHS",
            help="A length or a code; or lengths such as 60-100, or nothing, for the leaderboard.",
        ),
    ] = None,
    trade_off: Annotated[bool, Option("--trade-off", help="Plot only a length's SCR against the SNR budget.")] = False,
) -> None:
    """Plot a code's responses, taps, main lobe and spectrum, a length's trade-off, or the leaderboard."""
    from gaseq_core.plots import board, code, image_files

    format_from_suffix(output, image_files.SUFFIXES)
    subject = measured.or_the_width(subject, stated)
    target = OutputFile(output, subject, *measured.files, *files_in(stated))
    n, lengths = options.length_in(subject or ""), subject if options.is_lengths(subject or "") else None
    is_board = not measured and (subject in (None, "leaderboard") or lengths is not None)
    if trade_off and (n is None or measured):
        raise InputError(f"--trade-off needs one length, not {subject or str(measured or 'leaderboard')!r}")
    repeats = {name: stated[name] for name in stated.keys() & options_in(PERIODIC).keys() if is_board}
    if trade_off and stated.get("periodic"):
        raise InputError("--trade-off is for lone pulses: a periodic code costs only its inverse filter's loss")
    if (trade_off or is_board) and asks_for_more_than_a_score({k: v for k, v in stated.items() if k not in repeats}):
        raise InputError("--goal, --bits and the pulse, train, echo and Doppler options are for the plot of one code")
    asked = options.with_alphabet({name: stated.get(name) for name in ("taps", "loss")} | repeats)
    if is_board:
        if not (codes := Listing(top=1, db=options.db).codes(lengths, asked)):
            raise NotFound("no stored code matches")
        figure = board.leaderboard_figure(codes)
    elif trade_off and n:
        figure = board.trade_off_figure(_trade_off(options, n, asked))
    else:
        design = options.design(subject, measured, stated)
        # The curve is that of stored codes as they are.
        is_as_stored = not design.figures.problem.receiver and "phase_bits" not in stated
        figure = code.filter_figure(design, _trade_off(options, n, asked) if n and is_as_stored else ())
    image_files.save(figure, output)
    target.announce()


def simulate(
    options: SubjectOptions,
    stated: FilterOptions,
    measured: MeasuredPulse,
    subject: Subject = None,
    trials: Annotated[int, Option(help="How many scenes to draw.")] = 20_000,
    clutter_db: Annotated[
        float, Option(help="The power of the echoes from each other chip of range, relative to the wanted one.")
    ] = 0.0,
    noise_db: Annotated[float, Option(help="The noise power in a sample, relative to the wanted echo's.")] = -10.0,
    seed: Annotated[int | None, Option(help="Default: one is drawn and reported.")] = None,
    form: OutputFormat = None,
) -> None:
    """Compare the matched and the mismatched filter's error in clutter and noise with what theory predicts."""
    design = options.design(subject, measured, stated)
    seed = secrets.randbits(31) if seed is None else seed
    scene: dict[str, Any] = {"trials": trials, "clutter_db": clutter_db, "noise_db": noise_db, "seed": seed}
    errors = run_simulation(design, **scene)
    tell(f"{design.problem}; {trials:,} scenes, clutter {clutter_db:g} dB, noise {noise_db:g} dB, seed {seed}")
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
    setting = {name: None if value == float("-inf") else value for name, value in scene.items()}
    setting["loss"] = design.figures.loss
    loadings = None, design.to_json()["loading"]
    records = [
        asdict(error) | setting | {"scr": finite(error.scr), "loading": loading}
        for error, loading in zip(errors, loadings, strict=True)
    ]
    emit(form, lambda: records, lambda: print_columns(headings, rows, 4))
