"""Results of the market and targeting models."""

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    pass
