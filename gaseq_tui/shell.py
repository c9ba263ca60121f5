"""Where Windows differs from POSIX in how a command is typed, and in how its output leaves."""

import errno
import glob
import io
import os
import re
import shlex
import sys
from collections.abc import Iterable

IS_WINDOWS = os.name == "nt"


def command_line(words: Iterable[str]) -> str:
    """The words as one line that can be pasted into the user's shell. cmd.exe takes no single quotes."""
    if not IS_WINDOWS:
        return shlex.join(words)
    return " ".join(word if re.fullmatch(r"[\w+:./\\-]+", word) else _in_double_quotes(word) for word in words)


def _in_double_quotes(word: str) -> str:
    # Backslashes are special only before a quote, the closing one included.
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'


def expand_wildcards(arguments: list[str]) -> list[str]:
    """Windows leaves `*.csv` to the program. A pattern that matches nothing stays, as it does in a POSIX shell."""

    def matches(word: str) -> list[str]:
        is_pattern = IS_WINDOWS and re.search("[*?]", word)
        return sorted(glob.glob(word.replace("[", "[[]"))) if is_pattern else []  # noqa: PTH207 - it may be absolute

    return [name for word in arguments for name in matches(word) or [word]]


def is_closed_pipe(error: BaseException) -> bool:
    if not isinstance(error, OSError):
        return False
    return error.errno == errno.EPIPE or (IS_WINDOWS and error.errno == errno.EINVAL and error.filename is None)


def prepare_streams() -> None:
    """Let any text be printed. Windows would write redirected output in a code page that loses users' labels."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            needs_utf8 = IS_WINDOWS and not stream.isatty() and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if needs_utf8 else None, errors="backslashreplace")
