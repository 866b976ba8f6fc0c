"""Keep no planner's statistics of the results whose rows may be hidden from readers.

With them, the estimate in a reader's `EXPLAIN ... WHERE effect > x` changes as x passes a hidden
row's value.
"""

from alembic import op

revision = "0024"
down_revision = "0023"

_TABLES = (
    "cpue_adjustment",
    "cpue_covariance",
    "cpue_distribution",
    "cpue_effect",
    "cpue_field_grid",
    "cpue_grid",
    "cpue_influence",
    "cpue_mesh",
    "cpue_preference",
    "cpue_range",
    "cpue_record_grid",
    "cpue_residual",
    "cpue_retrospective",
    "cpue_step",
    "cpue_trend",
    "cpue_year",
    "stock_index_fit",
    "stock_procedure",
    "stock_procedure_draw",
    "stock_procedure_year",
    "targeting_catch_grid",
    "targeting_covariance",
    "targeting_grid",
    "targeting_preference",
    "targeting_quota",
    "targeting_share",
)
# The views join by these, and they hold nothing of a vessel.
_KEYS = ("run_id", "cell")
# These are large and read by year. Every year has every cell, so its count tells nothing.
_PREDICTED_GRIDS = ("cpue_field_grid", "cpue_grid")


def upgrade() -> None:
    for table in _TABLES:
        kept = (*_KEYS, "year") if table in _PREDICTED_GRIDS else _KEYS
        names = op.get_bind().exec_driver_sql(f"SELECT * FROM result.{table} LIMIT 0").keys()
        changes = [f'ALTER "{name}" SET STATISTICS 0' for name in names if name not in kept]
        op.execute(f"ALTER TABLE result.{table} {', '.join(changes)}")
