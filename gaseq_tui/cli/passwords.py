"""Keeping a password that was typed in the wrong place out of usage errors and file names."""

import re

from gaseq_db.connection.location import redact

# Narrower than what --db refuses, since other arguments may be free text.
_FOR_A_DATABASE = re.compile(r"postgres|password\s*=", re.IGNORECASE)


def hide_misplaced(arguments: list[str]) -> list[str]:
    """Only --db and `import` take a database. Anywhere else its password could only be echoed, so star it out."""
    if "import" in arguments:
        return arguments
    return [
        redact(word) if before != "--db" and not word.startswith("--db=") and _FOR_A_DATABASE.search(word) else word
        for before, word in zip(["", *arguments], arguments, strict=False)
    ]
