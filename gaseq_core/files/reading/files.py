"""From a path, standard input or a command-line argument to a `Reading` of its codes."""

import os
import re
import warnings

from gaseq_core.errors import InputError, excerpt
from gaseq_core.files.paths import user_path
from gaseq_core.files.reading.binary_files import Sheets
from gaseq_core.files.reading.cells import plain_lines
from gaseq_core.files.reading.contents import load, new_reading, unpack
from gaseq_core.files.reading.entries import Entry, Reading, ReadOptions
from gaseq_core.files.reading.selection import select
from gaseq_core.files.reading.syntaxes import parse_any_text
from gaseq_core.files.reading.tables import parse_sheets
from gaseq_core.files.reading.text import parse_regular_csv
from gaseq_core.progress import stage


def _select_in_text(reading: Reading, text: str) -> None:
    table = parse_regular_csv(text, reading)
    select(reading, parse_any_text(plain_lines(text), reading) if table is None else table)


def read_bytes(data: bytes, name: str, options: ReadOptions | None = None) -> Reading:
    """Raise `InputError` if the whole input is unusable. Bad rows are only listed in the result."""
    with new_reading(name, options) as reading, stage("Reading codes"):
        content = unpack(data, reading)
        if reading.is_text:
            _select_in_text(reading, content)
        else:
            select(reading, parse_sheets(content, reading) if isinstance(content, Sheets) else content)
    return reading


def read_file(path: str | os.PathLike[str], options: ReadOptions | None = None) -> Reading:
    """Read a file of any supported format, or standard input for `-`."""
    return read_bytes(*load(path), options)


def names_a_file(argument: str) -> bool:
    # Not `Path.exists`, which raises on a long name, as a code may be.
    return argument == "-" or (argument != "" and os.path.exists(user_path(argument)))  # noqa: PTH110


def read_argument(argument: str, options: ReadOptions | None = None) -> Reading:
    """Read a file if there is one of this name, and otherwise the argument itself as a code."""
    if names_a_file(argument):
        return read_file(argument, options)
    if re.search(r"^[^\[\\]*/|\.[A-Za-z]\w{0,4}$", argument) and "\n" not in argument:
        raise InputError(f"cannot read {argument if len(argument) < 300 else excerpt(argument)}: there is no such file")
    with new_reading("", options) as reading:
        reading.is_text, text = True, argument.replace("\r", "\n").replace("\0", "?")
        select(reading, parse_any_text(text, reading) if re.search("[\n=]", argument.strip()) else argument)
    return reading


def read_codes(
    path: str | os.PathLike[str],
    *,
    notation: str | None = None,
    length: int | None = None,
    alphabet: str | int | None = None,
    encoding: str | None = None,
    skip_bad: bool = False,
) -> list[Entry]:
    """Read the codes in a file: text, a table, a spreadsheet, JSON, a MATLAB or NumPy array, or a program's source.

    Parameters
    ----------
    path
        The file. Its format is told from its suffix and its content.
    notation
        How the codes are written: ``"signs"``, ``"bits"``, ``"list"``, ``"hex"``, ``"runs"``, ``"name"``, ``"steps"``,
        ``"radians"`` or ``"degrees"``. By default that is detected.
    length
        The number of chips in a code. Hex needs it, unless the file states it.
    alphabet
        ``"binary"``, ``"continuous"`` or a number of phases. The default is the smallest that holds each code.
    encoding
        That of a text file which is not UTF-8 and has no byte-order mark.
    skip_bad
        Warn of a bad row and go on. By default it raises `InputError`.

    Returns
    -------
    An entry for each code, with its `code`, its `label` and `where` it stood. Any doubt becomes a warning.

    Examples
    --------
    >>> _ = Path("codes.csv").write_text("label,code\\nmine,+++--+-\\n")
    >>> [(entry.label, entry.code) for entry in read_codes("codes.csv")]
    [('mine', Code.of('+++--+-'))]
    """
    reading = read_file(path, ReadOptions(notation, length, alphabet, encoding))
    for doubt in reading.warnings + [f"skipped {problem}" for problem in reading.problems if skip_bad]:
        warnings.warn(doubt, stacklevel=2)
    return reading.accepted(skip_bad)
