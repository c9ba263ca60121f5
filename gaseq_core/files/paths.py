"""The paths that users give, treated alike by every command and on every Python."""

from pathlib import Path


def exists(path: Path) -> bool:
    """False only if nothing is there. From Python 3.14 on, `Path.exists` also hides a bad name or a closed folder."""
    try:
        path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return False
    return True
