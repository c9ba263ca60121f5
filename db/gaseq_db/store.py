"""The database as users open it: with the shipped codes in it."""

import os

from gaseq_db.boards import shipped
from gaseq_db.connection.database import Database


class Store(Database):
    """An open database of codes and runs. Use it in a ``with``, or `close` it. Threads may share it.

    Opening it creates or upgrades it, and adds the binary codes that gaseq ships. The polyphase ones are added as
    questions ask for them.

    Parameters
    ----------
    target
        The path of a SQLite file, or a PostgreSQL URL. The default is the command line's: ``$GASEQ_DB``, or else a file
        in your data folder.
    read_only
        Open it without ever writing to it.
    with_shipped
        False leaves the shipped codes out.

    Examples
    --------
    >>> with Store("mine.db", with_shipped=False) as store:
    ...     leaderboard(store)
    []
    """

    def __init__(
        self, target: str | os.PathLike[str] | None = None, *, read_only: bool = False, with_shipped: bool = True
    ) -> None:
        super().__init__(target, read_only=read_only)
        self.with_shipped = with_shipped
        try:
            if with_shipped and not self.read_only:
                shipped.install(self)
        except BaseException:
            self.close()
            raise
