"""Loads, code lists, and Task I and II."""

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    pass
