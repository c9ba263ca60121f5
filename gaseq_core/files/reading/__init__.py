"""The one reader behind `eval`, `import` and `--init`. docs/formats.md lists what it accepts."""

from gaseq_core.files.reading.entries import Entry, Reading, ReadOptions
from gaseq_core.files.reading.files import read_argument, read_bytes, read_codes, read_file

__all__ = ["Entry", "ReadOptions", "Reading", "read_argument", "read_bytes", "read_codes", "read_file"]
