"""One kind of finding for loads and runs, and the kinds of load that a run reads."""

import sqlalchemy as sa
from alembic import op
from sqlalchemy.dialects import postgresql

revision = "0009"
down_revision = "0008"

# Nobody recorded the cause of these texts, or which rows they touch. What was said of a logbook
# can name vessels, so all of it counts as quoted.
_KEEP_NOTES_AND_WARNINGS = """
INSERT INTO raw.load_check (load_id, position, code, status, detail, quoted, mend, years)
SELECT load.id, row_number() OVER (PARTITION BY load.id ORDER BY said.status, said.position),
    'unclassified', said.status,
    CASE WHEN load.kind = 'logbook' THEN '' ELSE said.text END,
    CASE WHEN load.kind = 'logbook' THEN said.text ELSE '' END,
    '', '{}'
FROM raw.load, LATERAL (
    SELECT 'pass' AS status, * FROM unnest(load.notes) WITH ORDINALITY AS note (text, position)
    UNION ALL
    SELECT 'warn', * FROM unnest(load.warnings) WITH ORDINALITY
) AS said
"""

# pub.loads must let go of the two columns. Dropping it would drop users' own views with it.
_RELEASE_COLUMNS = r"""
DO $$
BEGIN
    IF to_regclass('pub.loads') IS NOT NULL THEN
        EXECUTE 'CREATE OR REPLACE VIEW pub.loads AS ' || regexp_replace(
            pg_get_viewdef('pub.loads'::regclass), 'load\.(notes|warnings)',
            'CAST(NULL AS text[])', 'g');
    END IF;
END
$$
"""

_FILL_INPUT_KINDS = """
UPDATE result.run SET input_kinds = CAST(CASE
    WHEN kind = 'effdis' THEN '{task1,task2,areas,covariates}'
    WHEN kind = 'cpue' AND settings ->> 'source' IS NOT NULL THEN '{task2,areas}'
    WHEN kind = 'cpue' THEN '{logbook,axis,covariates,areas}'
    WHEN kind = 'targeting' THEN '{logbook,axis,covariates,areas,market,tac}'
    WHEN kind = 'market' THEN '{market}'
    WHEN kind = 'stock' THEN '{stock}'
END AS text[])
"""


def upgrade() -> None:
    op.create_table(
        "load_check",
        sa.Column("load_id", sa.Integer(), sa.ForeignKey("raw.load.id"), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("detail", sa.Text(), nullable=False),
        sa.Column("quoted", sa.Text(), nullable=False),
        sa.Column("mend", sa.Text(), nullable=False),
        sa.Column("years", postgresql.ARRAY(sa.Integer()), nullable=False),
        sa.Column("rows", sa.BigInteger()),
        sa.Column("share", sa.Double()),
        sa.PrimaryKeyConstraint("load_id", "position"),
        schema="raw",
    )
    op.execute(_KEEP_NOTES_AND_WARNINGS)
    op.execute(_RELEASE_COLUMNS)
    op.drop_column("load", "notes", schema="raw")
    op.drop_column("load", "warnings", schema="raw")

    for column in (
        sa.Column("code", sa.Text(), nullable=False, server_default="unclassified"),
        sa.Column("mend", sa.Text(), nullable=False, server_default=""),
        sa.Column("years", postgresql.ARRAY(sa.Integer()), nullable=False, server_default="{}"),
        sa.Column("rows", sa.BigInteger()),
        sa.Column("share", sa.Double()),
        sa.Column("origin", sa.Text(), nullable=False, server_default="run"),
        sa.Column("load_id", sa.Integer()),
    ):
        op.add_column("run_check", column, schema="result")

    op.add_column("run", sa.Column("input_kinds", postgresql.ARRAY(sa.Text())), schema="result")
    op.execute(_FILL_INPUT_KINDS)
