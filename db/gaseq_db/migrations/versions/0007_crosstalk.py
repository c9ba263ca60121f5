"""A set of periodic codes is ranked by its highest false output, which is its `scr`. It has two more figures."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    for name in ("own_scr", "crosstalk_db"):
        op.add_column("codes", sa.Column(name, sa.Double))
