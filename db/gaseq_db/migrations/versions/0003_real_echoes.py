"""The receiver's conditions, under which a code was scored or a run searched, and a run's count of full scores."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    for table in ("codes", "runs"):
        op.add_column(table, sa.Column("robust", sa.Boolean, nullable=False, server_default=sa.false()))
        op.add_column(table, sa.Column("samples_per_chip", sa.Integer))
        op.add_column(table, sa.Column("shape", sa.Text))
        op.add_column(table, sa.Column("mainlobe", sa.Double))
        op.add_column(table, sa.Column("doppler", sa.Double))
    op.add_column("runs", sa.Column("scored_codes", sa.BigInteger))
    op.create_index("codes_for_real_echoes", "codes", ["n", "mainlobe"], sqlite_where=sa.text("mainlobe IS NOT NULL"))
