"""The one reader behind `eval`, `import`, `--init` and `--pulse`. docs/formats.md lists what it accepts.

1. `contents` turns an input into named arrays (`binary_files`) or text. `cells` cuts text into rows, and
   `syntaxes` parses it (`documents`, `python_source`, `array_source`). Each row and each value has its place.
   `gaseq_core.files.pulse_reading` picks a pulse out of these. The rest of this package picks out codes.
2. `text`, `tables`, `rows` and `columns` find the values in a table.
3. `selection` decides which values are codes, by their `names` and their `likeness`, and which are only `figures`.
4. `records` and `notations` make an entry of each.
"""

from gaseq_core.files.reading.entries import Entry, Reading, ReadOptions
from gaseq_core.files.reading.files import read_argument, read_bytes, read_codes, read_file

__all__ = ["Entry", "ReadOptions", "Reading", "read_argument", "read_bytes", "read_codes", "read_file"]
