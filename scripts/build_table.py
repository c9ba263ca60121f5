"""Improve a shipped table of best codes: `make table`.

Run it again to continue after an interruption, or with a higher --rounds to search on. A line of the present table
stays until a search beats it.
"""

import argparse
import re
from contextlib import closing
from pathlib import Path

from gaseq_core.workers import thread_count
from gaseq_db.boards import shipped
from gaseq_db.boards.board import parse_lengths
from gaseq_db.boards.table_lines import read_table, write_table
from scripts.table import binary_steps, polyphase_steps
from scripts.table.jobs import Runner
from scripts.table.records import LONGEST_SHORT, Records

# Each table's file, and the steps of one round of its build.
TABLES = {
    "binary": (shipped.TABLE, binary_steps.one_round),
    "polyphase": (shipped.POLYPHASE_TABLE, polyphase_steps.one_round),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", choices=TABLES, default="binary")
    parser.add_argument("--journal", type=Path, help="what is done so far; the default is TABLE.journal")
    parser.add_argument("--output", type=Path)
    parser.add_argument("--rounds", type=int, default=2, help="with 0, it only writes what the journal holds")
    parser.add_argument("--first-round", type=int, default=1, help="each round has its own seeds")
    parser.add_argument("--steps", default="", help="a pattern: only the steps whose names hold it are taken")
    parser.add_argument("--lengths", type=parse_lengths, default="2-1024")
    parser.add_argument("--effort", type=float, default=1.0, help="a factor on the time of each search")
    parser.add_argument("--processes", type=int)
    options = parser.parse_args()
    is_binary, (shipped_file, one_round) = options.table == "binary", TABLES[options.table]
    output, journal = options.output or shipped_file, options.journal or Path(f"{options.table}.journal")
    records = Records()
    with closing(Runner(records, journal, thread_count(options.processes))) as runner:
        runner.take_in(read_table(output) if output.exists() else [])
        if not is_binary:  # polyphase searches start from binary codes, and must beat them
            runner.take_in(entry for entry in read_table(shipped.TABLE) if entry.code.n <= LONGEST_SHORT)
        for number in range(options.first_round, options.first_round + options.rounds):
            for step, jobs in one_round(records, number):
                wanted = [job for job in jobs if job.question.n in options.lengths and re.search(options.steps, step)]
                timed = [job._replace(seconds=job.seconds and options.effort * job.seconds) for job in wanted]
                runner.run(f"round {number}, {step}", timed)
    write_table((entry for entry in records.entries() if entry.code.is_binary == is_binary), output)


if __name__ == "__main__":
    main()
