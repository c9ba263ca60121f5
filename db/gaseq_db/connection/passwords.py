"""Finding the password in whatever was typed for a database, well formed or not."""

import re
from urllib.parse import unquote

_SETTINGS = r"host|hostaddr|port|dbname|database|server|user|service|ssl\w+|connect_timeout|application_name|options"
_SYSTEMS = r"(?:postgres(?:ql)?|sqlite3?|mysql|mariadb|mssql|oracle|jdbc)(?:\+\w+)?"
# A password may hold any character unescaped, so each pattern takes too much rather than too little.
_AS_SETTING = re.compile(rf"((?:password|passwd|pwd)\s*=)(.*?)(?=[&;\s](?:{_SETTINGS})=|\Z)", re.I | re.DOTALL)
_AFTER_USER = re.compile(rf"\A((?>(?:[^:]*?(?:{_SYSTEMS}:+|\w\w:+(?=[/\\]{{2}})))*)[^:]*:)(.*)(?=@)", re.I | re.DOTALL)
_CONNECTION = re.compile(
    "|".join(
        [
            r"\w\w://",
            rf"(?<![\w.-]){_SYSTEMS}:|\A\W*{_SYSTEMS};?//",
            r"\Afile:",
            r"\A(?![A-Z]:[/\\])(?://)?[^/\\:\s]+:[^\n]*@",  # user:password@host, but no drive letter
            rf"\A\W*(?<![/\\])(?:{_SETTINGS})\s*=",
            r"(?<![a-z])(?:pg|ssl)?(?:password|passwd|pwd)\s*=",
        ]
    ),
    re.I,
)


def is_connection_string(text: str) -> bool:
    """Whether it is a URL, a mistyped one or a list of settings, and so no name for a new file."""
    return bool(_CONNECTION.search(text))


def redact(text: str) -> str:
    if not is_connection_string(text):
        return text
    return _AFTER_USER.sub(r"\1***", _AS_SETTING.sub(r"\1***", text))


def scrub(message: str, url: str) -> str:
    """Remove a URL's password from a driver's message, and its pieces too, which a misparsed URL puts elsewhere."""
    typed = [match[2] for pattern in (_AS_SETTING, _AFTER_USER) for match in pattern.finditer(url)]
    whole = {*typed, *map(unquote, typed)}
    pieces = whole.union(*(re.split(r"[@/:?#&=]", password) for password in whole)) - {""}
    for piece in sorted(pieces, key=len, reverse=True):
        message = re.sub(rf"(?<!\w){re.escape(piece)}(?!\w)", "***", message)
    return message


def escape(address: str) -> str:
    """Percent-encode what would end a password early, in the part of a URL after `://`."""
    if parts := re.fullmatch(r"([^/?]*(?:/[^?@]*)?)(\?\w+=.*)", address, re.DOTALL):
        address, query = parts.groups()
        query = _AS_SETTING.sub(lambda match: match[1] + re.sub(r"&(?!\w+=)", "%26", match[2]), query)
    else:
        query = ""
    authority, slash, name = address.partition("/")
    return authority.replace("@", "%40", max(authority.count("@") - 1, 0)) + slash + name + query.replace("@", "%40")
