"""The study command."""

from contextlib import closing
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

from gaseq_core.compiler_status import check_compiler
from gaseq_core.errors import InputError, check_integer, excerpt
from gaseq_core.files.atomic import write_atomically
from gaseq_core.files.paths import user_path
from gaseq_core.files.text_tables import to_csv
from gaseq_core.workers import thread_count
from gaseq_db.runs.sweeps import Job
from gaseq_db.store import Store
from gaseq_tui import wording
from gaseq_tui.cli.options import Database, OutputFormat, Scheduler, Threads
from gaseq_tui.cli.output import OutputFile, emit, print_columns
from gaseq_tui.cli.sweep import open_pool, run_jobs


def study(
    name: Annotated[
        str, Argument(metavar="NAME", help="convergence, efficiency, lengths, init, tournament, elites, or all.")
    ],
    output: Annotated[
        Path, Option("--output", "-o", metavar="DIR", help="The folder for each study's CSV and figure.")
    ],
    seeds: Annotated[int, Option(metavar="K", help="Runs for each setting. The lengths study takes at most 5.")] = 20,
    scheduler: Scheduler = None,
    threads: Threads = None,
    db: Database = None,
    form: OutputFormat = None,
) -> None:
    """Repeat the paper's experiments. Their runs are stored, so an interrupted study continues."""
    from gaseq_core.plots.image_files import save
    from gaseq_tui.studies.catalogue import STUDIES
    from gaseq_tui.studies.presentation import SeededRuns, summary_row

    if name not in (*STUDIES, "all"):
        raise InputError(f"the study must be one of {', '.join(STUDIES)} or all, not {excerpt(name)}")
    check_integer("seeds", seeds, 1, 1000)
    thread_count(threads)
    check_compiler()
    try:
        user_path(output).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot create the folder {output}: {error.strerror}") from error
    summary: list[dict[str, Any]] = []
    titles = list(STUDIES) if name == "all" else [name]
    files = {title: (OutputFile(output / f"{title}.csv"), OutputFile(output / f"{title}.png")) for title in titles}
    with closing(open_pool(scheduler, threads)) as pool, Store(db) as store:
        for title, (table, picture) in files.items():
            arms = STUDIES[title].arms(seeds)
            jobs = [Job.of(config, study=title) for configs in arms.values() for config in configs]
            runs, status = run_jobs(store, jobs, pool, title, dashboard=False)
            if status or any(run.stop_reason is None for run in runs):
                raise Exit(status or 1)
            in_turn = iter(runs)
            series = [SeededRuns(label, [next(in_turn) for _ in configs], store) for label, configs in arms.items()]
            rows, figure = STUDIES[title].present(series)
            write_atomically(table.path, to_csv(rows).encode())
            table.announce()
            save(figure, picture.path)
            picture.announce()
            summary += [{"study": title} | summary_row(one) for one in series]
    scores, others = ("worst", "median", "best"), ("seeds", "study", "series")
    headings = [key.capitalize() for key in scores + others]
    cells = [[wording.score(row[key], 2) for key in scores] + [str(row[key]) for key in others] for row in summary]
    emit(form, lambda: summary, lambda: print_columns(headings, cells, 4))
