"""The command line. A command imports what is slow to load, such as numba or Textual, only when it runs."""
