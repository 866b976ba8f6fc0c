"""What added effort was placed by, and the effort that a doubted year's catch implies."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.add_column("effort_annual", sa.Column("implied_effort", sa.Double()), schema="result")
    op.add_column("effort_annual", sa.Column("places", sa.Text()), schema="result")
