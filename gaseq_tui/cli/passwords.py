"""Keeping a password that was typed in the wrong place out of usage errors and file names."""

import re
from itertools import pairwise

from gaseq_db.connection.passwords import redact

# Narrower than what --db refuses, since other arguments may be free text.
_FOR_A_DATABASE = re.compile(r"postgres|password\s*=", re.IGNORECASE)
_TAKE_NO_VALUE = ("--", "--skip-bad")


def hide_misplaced(arguments: list[str]) -> list[str]:
    """Only --db and `import` take a database. Anywhere else its password could only be echoed, so star it out."""

    def is_in_place(before: str, word: str) -> bool:
        if before == "--db" or word.startswith("--db="):
            return True
        is_a_value = before.startswith("--") and "=" not in before and before not in _TAKE_NO_VALUE
        return "import" in arguments and not is_a_value and not word.startswith("-")

    return [
        redact(word) if _FOR_A_DATABASE.search(word) and not is_in_place(before, word) else word
        for before, word in pairwise(["", *arguments])
    ]
