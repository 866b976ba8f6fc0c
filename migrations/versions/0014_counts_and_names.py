"""Logbooks' counts, unweighed catches and trips, and one name for each vessel and zone."""

import re
import unicodedata

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"

_SPELLINGS = """
    SELECT DISTINCT load_id, field, spelling
    FROM raw.shot, LATERAL (VALUES ('vessel', vessel), ('zone', zone)) AS name (field, spelling)
    WHERE spelling IS NOT NULL
"""


def name_key(name: str) -> str:
    """Make a name's key, as loading does at this revision."""
    characters = unicodedata.normalize("NFKD", unicodedata.normalize("NFKD", name).casefold())
    plain = re.sub("[\u0300-\u036f\u00ad\u200b-\u200f\u2060\ufeff]", "", characters)
    plain = plain.translate(str.maketrans("øłđ", "old"))
    return re.sub(r"(?<![\d.,])0+(?=\d)", "", " ".join(plain.split()))


def upgrade() -> None:
    op.add_column("shot", sa.Column("trip", sa.Text()), schema="raw")
    op.add_column("shot_catch", sa.Column("number", sa.Double()), schema="raw")
    op.add_column("shot_catch", sa.Column("present", sa.Boolean()), schema="raw")
    op.add_column("shot_place", sa.Column("by_rectangle", sa.Boolean()), schema="raw")
    # This has their shots placed again, now within the sea of their rectangles.
    op.execute(
        "UPDATE raw.logbook SET placed_with = NULL WHERE 'ices_rectangle' = ANY (covariates)"
    )

    names = op.create_table(
        "logbook_name",
        sa.Column("load_id", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("field", sa.Text(), primary_key=True),
        sa.Column("spelling", sa.Text(), primary_key=True),
        sa.Column("key", sa.Text(), nullable=False),
        schema="raw",
    )
    spellings = op.get_bind().execute(sa.text(_SPELLINGS)).mappings().all()
    if spellings:
        op.bulk_insert(names, [{**row, "key": name_key(row["spelling"])} for row in spellings])
        op.execute("ANALYZE raw.logbook_name")
