"""`kind = "market"`: the price models of each species, which a targeting run also uses."""

from collections.abc import Mapping, Sequence
from functools import partial
from importlib.resources import files

import pandas as pd

from catchgrid.analyses.market.model import MIN_DAYS, PriceModel, day_numbers, fit_prices
from catchgrid.analyses.targeting.results.checks import fit_check
from catchgrid.analyses.targeting.settings import MarketSettings
from catchgrid.runner.analysis import Analysis, Check, Outcome, Screened
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError, did_you_mean
from catchgrid_etl.wording import listed

_SALES = "SELECT species, date, kg, price FROM clean.market_day WHERE dataset = %s ORDER BY 1, 2"
# A spline that uses more of its basis than this may be held back by it.
_FULL_BASIS = 0.95


class Market:
    """A dataset's daily sales. Species are found in any letter case."""

    def __init__(self, context: Context, dataset: str) -> None:
        self.context, self.sales = context, context.read(_SALES, [dataset])
        self.names = list(self.sales["species"].unique())
        self._rows = {str(name).upper(): rows for name, rows in self.sales.groupby("species")}

    def of(self, species: str) -> pd.DataFrame:
        return self._rows.get(species.upper(), self.sales[:0])

    def priced_days(self, species: str) -> int:
        return int((self.of(species)["price"] > 0).sum())

    def fit(self, species: Sequence[str], knots_per_year: float) -> dict[str, PriceModel]:
        if not species:
            return {}
        opened = int(day_numbers(self.sales["date"]).min())
        fit = partial(fit_prices, opened=opened, knots_per_year=knots_per_year)
        models = self.context.map(fit, map(self.of, species), "price models")
        return dict(zip(species, models, strict=True))


def market_tables(models: Mapping[str, PriceModel]) -> dict[str, pd.DataFrame]:
    if not models:
        return {}
    elasticities = [
        {
            "species": species,
            "elasticity": model.elasticity,
            "se": model.se,
            "days": int(model.days["price"].notna().sum()),
            "kg": model.days["kg"].sum(),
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


def market_checks(models: Mapping[str, PriceModel]) -> list[Check]:
    checks = []
    for species, model in models.items():
        checks.append(fit_check(species, "price models", model.converged, model.warnings))
        if model.edf > _FULL_BASIS * (model.knots - 1):
            detail = (
                f"the spline of time uses {model.edf:.1f} of its {model.knots - 1} degrees of "
                "freedom; see if the elasticity holds with a higher knots_per_year."
            )
            checks.append(Check(species, "basis size", "warn", detail))
        if model.elasticity > 2 * model.se:
            detail = f"the elasticity is {model.elasticity:+.3f}: prices rose after heavy sales."
            checks.append(Check(species, "sign of elasticity", "warn", detail))
    return checks


def _named(market: Market, settings: MarketSettings, species: list[str]) -> list[str]:
    for name in species:
        if market.of(name).empty:
            raise InputError(
                f'The market of "{settings.dataset}" has no species "{name}".'
                + did_you_mean(name, market.names, f"Its species are {listed(market.names, 40)}.")
            )
        if (days := market.priced_days(name)) < MIN_DAYS:
            raise InputError(
                f'"{name}" has a price on {days} days and needs {MIN_DAYS}; leave it out.'
            )
    return species


def _well_traded(market: Market, min_kg: float) -> tuple[list[str], list[Screened], list[Check]]:
    heavy = [name for name in market.names if market.of(name)["kg"].sum() > min_kg]
    kept = [name for name in heavy if market.priced_days(name) >= MIN_DAYS]
    rules = f"more than {min_kg:g} kg sold", f"a price on at least {MIN_DAYS} days"
    if not kept:
        raise InputError(f"No species in the market has {' and '.join(rules)}.")
    steps = [
        Screened("species", "species in the market", 0, len(market.names)),
        Screened("species", rules[0], len(market.names) - len(heavy), len(heavy)),
        Screened("species", rules[1], len(heavy) - len(kept), len(kept)),
    ]
    left_out = [name for name in market.names if name not in kept]
    detail = f"these lack {' or '.join(rules)}, and are left out: {', '.join(left_out)}."
    return (
        kept,
        steps,
        [Check("market", "thinly traded species", "warn", detail)] * bool(left_out),
    )


def run(settings: MarketSettings, context: Context) -> Outcome:
    market = Market(context, settings.dataset)
    if not market.names:
        raise InputError(
            f'The dataset "{settings.dataset}" has no market sales; load them with '
            f"`catchgrid load market FILE --dataset {settings.dataset}`."
        )
    if settings.species is None:
        species, steps, checks = _well_traded(market, settings.min_kg)
    else:
        species, steps, checks = _named(market, settings, settings.species), [], []
    models = market.fit(species, settings.knots_per_year)
    tables = market_tables(models)
    summary = tables["result.market_elasticity"][["species", "elasticity", "se", "days"]]
    return Outcome(tables, checks + market_checks(models), steps, summary.round(4))


ANALYSIS = Analysis(
    MarketSettings,
    run,
    lambda settings: ("market",),
    files(__package__).joinpath("template.toml").read_text(encoding="utf-8"),
)
