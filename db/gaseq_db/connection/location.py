"""Which database is meant, and how to name it without its password."""

import math
import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from gaseq_db.connection import passwords
from gaseq_db.connection.passwords import redact
from gaseq_db.errors import UnusableStore

_FORMS = "a file path, sqlite:///PATH or postgresql://USER:PASSWORD@HOST/NAME"


def _is_file(text: str) -> bool:
    return os.path.isfile(os.path.expanduser(text))  # noqa: PTH111, PTH113 - Path's raise on some names


def is_url(text: str) -> bool:
    """Whether `text` is meant as a database's URL, however badly formed. A file that exists is a file."""
    return "\n" not in text.strip() and passwords.is_connection_string(text) and not _is_file(text)


@dataclass(frozen=True)
class Location:
    """A SQLite file, or else a PostgreSQL URL. `timeout` is how many seconds a writer waits for another."""

    path: Path | None = None
    url: str = field(default="", repr=False)
    timeout: float | None = None

    @staticmethod
    def of(target: str | os.PathLike[str] | None) -> "Location":
        """`target`, else `GASEQ_DB`, else a file in the user's data folder."""
        text = os.environ.get("GASEQ_DB", "") if target is None else os.fspath(target)
        if not text and target is None:
            return Location(_default_path())
        if match := re.match(r"\s*postgres(ql)?(\+psycopg)?://", text, re.IGNORECASE):
            return Location(url="postgresql+psycopg://" + passwords.escape(text[match.end() :].strip()))
        name, timeout = text, None
        if match := re.match(r"\s*sqlite(\+pysqlite)?:///", text, re.IGNORECASE):
            name, timeout = _without_query(text[match.end() :])
        if passwords.is_connection_string(name) and not _is_file(name):
            raise UnusableStore(f"the database must be {_FORMS}, not {redact(text)}")
        if name in ("", ":memory:") or "\0" in name:
            raise UnusableStore(f"the database must be {_FORMS}, not {text!r}")
        path = Path(os.path.expanduser(name)).absolute()  # noqa: PTH111 - Path's raises on an unknown user
        return Location(path, timeout=timeout)

    def scrub(self, message: str) -> str:
        return passwords.scrub(message, self.url)

    def __str__(self) -> str:
        return redact(str(self.path) if self.path else self.url)


def _without_query(text: str) -> tuple[str, float | None]:
    """The file that a SQLite URL names, and its timeout."""
    match = re.fullmatch(r"(.*?)\?(\w+=.*)", text, re.DOTALL)
    if not match or _is_file(text):
        return text, None
    seconds = re.fullmatch(r"timeout=([0-9]+\.?[0-9]*)", match[2])
    if not seconds or not math.isfinite(float(seconds[1])):
        raise UnusableStore(f"a sqlite:/// URL takes no option but ?timeout=SECONDS, and this has ?{redact(match[2])}")
    return match[1], float(seconds[1])


def _default_path() -> Path:
    from platformdirs import user_data_path

    folder = user_data_path("gaseq")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UnusableStore(f"cannot create {folder} ({error.strerror}): name a database with --db") from error
    return folder / "gaseq.db"
