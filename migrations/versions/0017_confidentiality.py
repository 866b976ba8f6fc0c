"""Public datasets, and how much of each published figure is one vessel's."""

import sqlalchemy as sa
from alembic import op

revision = "0017"
down_revision = "0016"

_COUNTING_VESSELS = (
    "cpue_year",
    "cpue_effect",
    "cpue_distribution",
    "cpue_residual",
    "cpue_trend",
    "cpue_grid",
    "targeting_grid",
    "targeting_catch_grid",
)


def upgrade() -> None:
    op.create_table(
        "public_dataset", sa.Column("dataset", sa.Text(), primary_key=True), schema="ref"
    )
    op.add_column("confidentiality", sa.Column("max_share", sa.Double()), schema="ref")
    op.add_column("logbook_name", sa.Column("likeness", sa.Text()), schema="raw")
    for table in _COUNTING_VESSELS:
        op.add_column(table, sa.Column("top_share", sa.Double()), schema="result")
