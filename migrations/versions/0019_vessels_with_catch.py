"""The number of vessels that caught an index's species in each year."""

import sqlalchemy as sa
from alembic import op

revision = "0019"
down_revision = "0018"


def upgrade() -> None:
    op.add_column("cpue_year", sa.Column("vessels_with_catch", sa.Integer()), schema="result")
