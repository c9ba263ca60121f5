"""The one reader behind `eval`, `import` and `--init`. docs/formats.md lists what it accepts.

1. `files` and `syntaxes` tell what an input is. Its parser gives `values`, each with a name and a place:
   `python_source`, `array_source`, `documents`, `binary_files`, or `text` with `tables`, `rows` and `columns`.
2. `selection` decides which of them are codes, by their `names` and their `likeness`.
3. `records` and `notations` make an entry of each.
"""

from gaseq_core.files.reading.entries import Entry, Reading, ReadOptions
from gaseq_core.files.reading.files import read_argument, read_bytes, read_codes, read_file

__all__ = ["Entry", "ReadOptions", "Reading", "read_argument", "read_bytes", "read_codes", "read_file"]
