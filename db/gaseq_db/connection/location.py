"""Which database is meant, and how to name it without its password."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

from gaseq_db.errors import UnusableStore

_URL = re.compile(r"[A-Za-z][A-Za-z0-9+_.-]*://")
# Greedy, since a password may hold an unescaped @ or /.
_PASSWORDS = (re.compile(r"(://[^:/]*:)(.*)(?=@)", re.DOTALL), re.compile(r"([?&]\w*password=)([^&]*)", re.IGNORECASE))


def is_url(text: str) -> bool:
    return bool(_URL.match(text))


def redact(text: str) -> str:
    for pattern in _PASSWORDS if is_url(text) else ():
        text = pattern.sub(r"\1***", text)
    return text


@dataclass(frozen=True)
class Location:
    """A SQLite file, or else a PostgreSQL URL."""

    path: Path | None = None
    url: str = field(default="", repr=False)

    @staticmethod
    def of(target: str | os.PathLike[str] | None) -> "Location":
        """`target`, else `GASEQ_DB`, else a file in the user's data folder."""
        text = os.environ.get("GASEQ_DB", "") if target is None else os.fspath(target)
        if not text and target is None:
            return Location(_default_path())
        if match := re.match(r"sqlite(\+pysqlite)?:///", text):
            text = text[match.end() :]
        elif match := re.match(r"postgres(ql)?(\+psycopg)?://", text):
            return Location(url="postgresql+psycopg://" + text[match.end() :])
        elif is_url(text):
            raise UnusableStore(f"{redact(text)} must be a file path, a sqlite:/// URL or a postgresql+psycopg:// URL")
        if text in ("", ":memory:") or "\0" in text:
            raise UnusableStore(f"the database must be a file path or a URL, not {text!r}")
        return Location(Path(os.path.expanduser(text)).absolute())  # noqa: PTH111 - Path's raises on an unknown user

    def scrub(self, message: str) -> str:
        """Remove the password from a driver's message, and its pieces too, which a misparsed URL puts elsewhere."""
        for pattern in _PASSWORDS:
            if match := pattern.search(self.url):
                pieces = {match[2], unquote(match[2]), *re.split(r"[@/:?#]", match[2])} - {""}
                for piece in sorted(pieces, key=len, reverse=True):
                    message = re.sub(rf"(?<!\w){re.escape(piece)}(?!\w)", "***", message)
        return message

    def __str__(self) -> str:
        return str(self.path) if self.path else redact(self.url)


def _default_path() -> Path:
    from platformdirs import user_data_path

    folder = user_data_path("gaseq")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise UnusableStore(f"cannot create {folder} ({error.strerror}): name a database with --db") from error
    return folder / "gaseq.db"
