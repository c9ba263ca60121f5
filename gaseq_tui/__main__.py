"""The entry point. Imports are most of a query's time, so it makes them cheap."""

import gc
import os


def main() -> None:
    # Nothing here needs BLAS threads, and they take time to start and then spin on the search's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Modules live for ever, so collecting garbage among them, now or at exit, finds nothing.
    gc.disable()
    from gaseq_tui.cli.main import run_and_exit

    gc.freeze()
    gc.enable()
    run_and_exit()


if __name__ == "__main__":
    main()
