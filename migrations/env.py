"""Alembic's entry point. The caller supplies an open connection and owns its transaction."""

from alembic import context

from catchgrid.db.migrate import all_tables, autogenerate_options

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=all_tables(),
    **autogenerate_options(),
)
with context.begin_transaction():
    context.run_migrations()
