"""From a path, standard input or a command-line argument to a `Reading` of its codes."""

import os
import re
import warnings
from collections.abc import Sequence
from dataclasses import replace

from gaseq_core.errors import InputError, excerpt
from gaseq_core.files.parsing.binary_files import Sheets
from gaseq_core.files.parsing.contents import unpack
from gaseq_core.files.parsing.source import ReadOptions, load
from gaseq_core.files.paths import user_path
from gaseq_core.files.reading.entries import Entry, Reading
from gaseq_core.files.reading.selection import select
from gaseq_core.files.reading.tables import parse_sheets
from gaseq_core.files.reading.text import parse_text
from gaseq_core.progress import stage

# A part of a train, as against one of a path: numbers or signs, or a name with its length.
_WRITTEN_CODE = re.compile(r"[-+−\[(\d].*|[0-9A-Fa-f]+|[a-zA-Z][-\w]*:?\d+")


def read_bytes(data: bytes, name: str, options: ReadOptions | None = None) -> Reading:
    """Raise `InputError` if the whole input is unusable. Bad rows are only listed in the result."""
    reading = Reading(name, options or ReadOptions())
    with reading.named_in_errors(), stage("Reading codes"):
        content = unpack(data, reading)
        if reading.is_text:
            content = parse_text(content, reading)
        select(reading, parse_sheets(content, reading) if isinstance(content, Sheets) else content)
    reading.join_trains()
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
    is_train = all(_WRITTEN_CODE.fullmatch(part.strip()) for part in argument.split("/"))
    is_path = re.search(r"\.[A-Za-z]\w{0,4}$", argument) or (re.match(r"[^\[\\]*/", argument) and not is_train)
    if is_path and "\n" not in argument:
        raise InputError(f"cannot read {argument if len(argument) < 300 else excerpt(argument)}: there is no such file")
    # A code that is typed out has no name to be picked by.
    reading, text = Reading("", replace(options or ReadOptions(), only=()), is_text=True), argument.replace("\0", "?")
    with reading.named_in_errors():
        select(reading, parse_text(text, reading) if re.search("[\r\n=]", text.strip()) else argument)
    reading.join_trains()
    return reading


def read_codes(
    path: str | os.PathLike[str],
    *,
    notation: str | None = None,
    length: int | None = None,
    alphabet: str | int | None = None,
    encoding: str | None = None,
    sample_type: str | None = None,
    only: str | Sequence[str] = (),
    train: int | None = None,
    transmitters: int | None = None,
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
        That of a text file which is not UTF-8 or UTF-16.
    sample_type
        That of raw samples whose suffix does not tell it, such as ``"sc16"``.
    only
        The names of the variables, keys, columns or labels to read, and no others. ``*`` stands for any text.
    train, transmitters
        So many codes in a row make one train, or one periodic set. Codes that are parted by ``/`` always do.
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
    names = [only] if isinstance(only, str) else [*map(str, only)]
    options = ReadOptions(notation, length, alphabet, encoding, sample_type, names, train, transmitters)
    reading = read_file(path, options)
    for doubt in reading.warnings + [f"skipped {problem}" for problem in reading.problems if skip_bad]:
        warnings.warn(doubt, stacklevel=2)
    entries = reading.accepted(skip_bad)
    if reading.passed and not names:
        warnings.warn(reading.summary, stacklevel=2)
    return entries
