"""`python -m gaseq` is the `gaseq` command."""

from gaseq_tui.__main__ import main

if __name__ == "__main__":
    main()
