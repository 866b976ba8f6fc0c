"""Results of the market analysis."""

import sqlalchemy as sa

from catchgrid.db.tables.base import optional_columns, required, required_columns, result_table

result_table(
    "market_elasticity",
    required("species", sa.Text),
    *optional_columns(sa.Double, "elasticity", "se", "kg", "edf"),
    *required_columns(sa.Integer, "days", "knots"),
    required("converged", sa.Boolean),
)
result_table(
    "market_price",
    required("species", sa.Text),
    required("date", sa.Date),
    *optional_columns(sa.Double, "kg", "recent_kg", "price", "expected_price"),
    sa.Column("basis", sa.Text),
)
