"""Store the modelled catch in blocks of arrays, behind a view, and the coast uncompressed."""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"

_ARRAYS = (
    "cell_id", "species", "school", "catch_kg", "probability", "positive_catch_kg", "cpue", "se_log"
)  # fmt: skip

# A block for each cell-month of a fleet, cut wherever the ids skip, so that every row keeps its id.
_PACK = """
INSERT INTO result.catch_block (run_id, first_id, year, month, flag, fleet, cell_id, species,
    school, catch_kg, probability, positive_catch_kg, cpue, se_log)
SELECT run_id, min(id), year, month, flag, fleet, ARRAY[cell_id],
    array_agg(species ORDER BY id), array_agg(school ORDER BY id), array_agg(catch_kg ORDER BY id),
    array_agg(probability ORDER BY id), array_agg(positive_catch_kg ORDER BY id),
    array_agg(cpue ORDER BY id), array_agg(se_log ORDER BY id)
FROM (
    SELECT *, id - row_number() OVER (
        PARTITION BY run_id, year, month, flag, fleet, cell_id ORDER BY id) AS stretch
    FROM result.catch_grid
) AS numbered
GROUP BY run_id, year, month, flag, fleet, cell_id, stretch;

SELECT setval(pg_get_serial_sequence('result.catch_block', 'first_id'), max(id) + 1, false)
FROM result.catch_grid HAVING count(*) > 0
"""

_TOTAL = """
INSERT INTO result.catch_year (run_id, id, cell_id, year, catch_kg, species)
SELECT run_id, min(id), cell_id, year, sum(catch_kg::numeric), species
FROM result.catch_grid GROUP BY run_id, year, cell_id, species ORDER BY run_id, year;

SELECT setval(pg_get_serial_sequence('result.catch_year', 'id'), max(id))
FROM result.catch_year HAVING count(*) > 0
"""

# The views that read the table, users' own among them, are pointed at an empty view of the same
# columns, which sql/ then defines. Dropping them would drop whatever is built on them.
_REPLACE_TABLE = """
DO $$
DECLARE
    definitions text[] := ARRAY(
        SELECT DISTINCT 'CREATE OR REPLACE VIEW ' || ev_class::regclass::text
            || coalesce(' WITH (' || array_to_string(reloptions, ', ') || ')', '')
            || ' AS ' || pg_get_viewdef(ev_class)
        FROM pg_depend
            JOIN pg_rewrite ON pg_rewrite.oid = objid AND classid = 'pg_rewrite'::regclass
            JOIN pg_class ON pg_class.oid = ev_class AND relkind = 'v'
        WHERE refobjid = 'result.catch_grid'::regclass);
    definition text;
BEGIN
    ALTER TABLE result.catch_grid RENAME TO catch_grid_unpacked;
    CREATE VIEW result.catch_grid AS
    SELECT NULL::integer AS run_id, NULL::bigint AS id, NULL::integer AS cell_id,
        NULL::smallint AS year, NULL::smallint AS month, NULL::float8 AS catch_kg,
        NULL::real AS probability, NULL::real AS positive_catch_kg, NULL::real AS cpue,
        NULL::real AS se_log, NULL::text AS flag, NULL::text AS fleet, NULL::text AS species,
        NULL::text AS school
    WHERE false;
    FOREACH definition IN ARRAY definitions LOOP
        EXECUTE definition;
    END LOOP;
    DROP TABLE result.catch_grid_unpacked;
END
$$
"""


def upgrade() -> None:
    op.create_table(
        "catch_block",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("first_id", sa.BigInteger(), sa.Identity(increment=1000), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("month", sa.SmallInteger(), nullable=False),
        sa.Column("flag", sa.Text(), nullable=False),
        sa.Column("fleet", sa.Text()),
        sa.Column("cell_id", sa.ARRAY(sa.Integer()), nullable=False),
        sa.Column("species", sa.ARRAY(sa.Text()), nullable=False),
        sa.Column("school", sa.ARRAY(sa.Text()), nullable=False),
        sa.Column("catch_kg", sa.ARRAY(sa.Double()), nullable=False),
        sa.Column("probability", sa.ARRAY(sa.REAL())),
        sa.Column("positive_catch_kg", sa.ARRAY(sa.REAL())),
        sa.Column("cpue", sa.ARRAY(sa.REAL())),
        sa.Column("se_log", sa.ARRAY(sa.REAL())),
        sa.CheckConstraint("cardinality(catch_kg) <= 1000", name="catch_block_ids"),
        schema="result",
    )
    # A block that fits a page is stored as it is: a compressed one is unpacked for each value read.
    op.execute("ALTER TABLE result.catch_block SET (toast_tuple_target = 8160)")
    # No query is planned by what the arrays hold, and to survey them takes longer than the write.
    for name in _ARRAYS:
        op.execute(f"ALTER TABLE result.catch_block ALTER {name} SET STATISTICS 0")
    op.execute(_PACK)
    op.create_index(
        "idx_catch_block_run", "catch_block", ["run_id", "year", "month"], schema="result"
    )
    op.create_table(
        "catch_year",
        sa.Column("run_id", sa.Integer(), nullable=False),
        sa.Column("id", sa.BigInteger(), sa.Identity(), nullable=False),
        sa.Column("cell_id", sa.Integer(), nullable=False),
        sa.Column("year", sa.SmallInteger(), nullable=False),
        sa.Column("catch_kg", sa.Double()),
        sa.Column("species", sa.Text(), nullable=False),
        schema="result",
    )
    op.execute(_TOTAL)
    op.create_index("idx_catch_year_run", "catch_year", ["run_id", "year"], schema="result")
    op.execute("ANALYZE result.catch_block, result.catch_year")
    op.execute(_REPLACE_TABLE)
    # Coordinates hardly compress, and trying slows the building of the seas.
    for table in ("land", "sea"):
        op.execute(f"ALTER TABLE ref.{table} ALTER geom SET STORAGE EXTERNAL")
