"""The entry point. Imports are most of a query's time, so it makes them cheap."""

import gc
import os

from gaseq_tui.start_up import lasting_objects


def main() -> None:
    # Nothing here needs BLAS threads, and they take time to start and then spin on the search's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with lasting_objects():
        from gaseq_tui.cli.main import run_and_exit
    try:
        run_and_exit()
    finally:
        gc.freeze()  # all is saved, so the last collection has nothing to do


if __name__ == "__main__":
    main()
