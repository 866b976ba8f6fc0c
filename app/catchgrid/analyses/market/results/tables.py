"""The price models as rows of the result tables."""

from collections.abc import Mapping

import pandas as pd

from catchgrid.analyses.market.model import PriceModel


def market_tables(models: Mapping[str, PriceModel]) -> dict[str, pd.DataFrame]:
    """Turn each species' price models into the tables of elasticities and of daily prices."""
    if not models:
        return {}
    elasticities = [
        {
            "species": species,
            "elasticity": model.elasticity,
            "se": model.se,
            "days": model.n_prices,
            "kg": model.kg,
            "knots": model.knots,
            "edf": model.edf,
            "converged": model.converged,
        }
        for species, model in models.items()
    ]
    days = pd.concat([model.days.assign(species=species) for species, model in models.items()])
    return {
        "result.market_elasticity": pd.DataFrame(elasticities),
        "result.market_price": days.assign(date=days["date"].dt.date),
    }
