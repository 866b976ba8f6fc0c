"""From a market's sales to the price models of its species. A targeting run uses this too."""

from collections.abc import Sequence
from functools import partial

from catchgrid.analyses.market.model import PriceModel, day_numbers, fit_prices
from catchgrid.analyses.market.read import MarketSales
from catchgrid.parallel import Map


def fit_market(
    sales: MarketSales, species: Sequence[str], knots_per_year: float, parallel: Map
) -> dict[str, PriceModel]:
    """Fit the price models of each of `species`, which must all have enough days with a price."""
    if not species:
        return {}
    is_daily = sales.rows["date"] == sales.rows["last_date"]
    opening_day = int(min(day_numbers(sales.rows.loc[is_daily, "date"]), default=0))
    fit = partial(fit_prices, opening_day=opening_day, knots_per_year=knots_per_year)
    models = parallel(fit, [sales.of(name) for name in species], "price models")
    return dict(zip(species, models, strict=True))
