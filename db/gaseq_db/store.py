"""The database as users open it: with the shipped codes in it."""

import os

from gaseq_db.boards import shipped
from gaseq_db.connection.database import Database


class Store(Database):
    """A database by path or URL; by default `GASEQ_DB`, else a file in the user's data folder.

    Opening it creates or upgrades it, and adds the shipped codes. Threads may share it.
    """

    def __init__(
        self, target: str | os.PathLike[str] | None = None, *, read_only: bool = False, with_shipped: bool = True
    ) -> None:
        super().__init__(target, read_only=read_only)
        try:
            if with_shipped and not self.read_only:
                shipped.install(self)
        except BaseException:
            self.close()
            raise
