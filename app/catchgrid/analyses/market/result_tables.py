"""Results of the market analysis."""

from typing import Any

import sqlalchemy as sa

from catchgrid.db.tables.base import required, result_table


def _known(type_: Any, *names: str) -> list[sa.Column[Any]]:
    return [required(name, type_) for name in names]


def _estimates(*names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, sa.Double) for name in names]


result_table(
    "market_elasticity",
    required("species", sa.Text),
    *_estimates("elasticity", "se", "kg", "edf"),
    *_known(sa.Integer, "days", "knots"),
    required("converged", sa.Boolean),
)
result_table(
    "market_price",
    required("species", sa.Text),
    required("date", sa.Date),
    *_estimates("kg", "recent_kg", "price", "expected_price"),
)
