"""Alembic's entry point. `gaseq_db.connection.schema.upgrade` passes in the connection."""

from alembic import context

from gaseq_db.connection.schema import VERSION_TABLE

context.configure(connection=context.config.attributes["connection"], version_table=VERSION_TABLE, render_as_batch=True)
context.run_migrations()
