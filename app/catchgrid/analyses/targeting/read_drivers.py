"""What drives a targeting analysis's choices, from the database: prices, trip catches and TACs."""

from dataclasses import dataclass, field, replace

import pandas as pd

from catchgrid.analyses.market.model import FEWEST_PRICED_DAYS
from catchgrid.analyses.market.pipeline import fit_market
from catchgrid.analyses.market.read import read_sales
from catchgrid.analyses.market.results.checks import price_findings
from catchgrid.analyses.market.results.tables import market_tables
from catchgrid.analyses.market.settings import KNOTS_PER_YEAR
from catchgrid.analyses.targeting.prepare.drivers import DailyPrices, Drivers, drivers_of
from catchgrid.analyses.targeting.settings import TargetingSettings
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding
from catchgrid_etl.wording import counted

_PUBLISHED_PRICES = """
    SELECT species, date, expected_price, basis, elasticity
    FROM pub.market_price JOIN pub.market_elasticity USING (analysis, species)
    WHERE analysis = %s ORDER BY 1, 2
"""
_TACS = "SELECT year, species, tac_t FROM clean.tac WHERE dataset = %s"
_LOGBOOK_SPECIES = "SELECT DISTINCT species FROM clean.logbook_species WHERE dataset = %s"
_LANDED = """
    SELECT s.vessel, s.date, k.species, sum(k.kg) AS kg
    FROM clean.shot s JOIN clean.shot_catch k ON k.shot = s.id
    WHERE s.dataset = %s AND k.species = ANY (%s) AND k.kg > 0 GROUP BY 1, 2, 3
"""


@dataclass(frozen=True)
class Economy:
    """The drivers of every shot, their findings, and the tables of any price models fitted."""

    drivers: Drivers
    findings: list[Finding]
    tables: dict[str, pd.DataFrame]


@dataclass(frozen=True)
class _MarketPrices:
    """The prices of the species that have any; findings and tables come of fitting them."""

    by_species: dict[str, DailyPrices] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)


def read_drivers(context: Context, settings: TargetingSettings, frame: pd.DataFrame) -> Economy:
    """Read the drivers of the shots in `frame`.

    Without the choice term nothing depends on prices or quota, so none are read or missed.
    Nor is what the analysis file turns off.
    """
    if not (settings.choice and settings.market):
        prices = _MarketPrices()
    elif isinstance(settings.market, str):
        prices = _published_prices(context, settings.market, settings.species)
    else:
        prices = _fitted_prices(context, settings.dataset, settings.species)
    has_choice = settings.models_choice(has_prices=bool(prices.by_species))
    if settings.choice and settings.tac:
        tac = context.read(_TACS, [settings.dataset])
    else:
        tac = pd.DataFrame(columns=["year", "species", "tac_t"])
    landed = _landed(context, settings, list(prices.by_species))
    drivers, fallbacks = drivers_of(frame, settings.species, prices.by_species, landed, tac)
    if not has_choice:
        findings = [_without_choice(has_tacs=not tac.empty)] if settings.choice else []
        return Economy(drivers, findings, prices.tables)

    is_turned_off = {"no-prices": not settings.market, "no-tacs": not settings.tac}
    fallbacks = [
        replace(found, status="pass", mend="", share=0.0)
        if is_turned_off.get(found.code)
        else found
        for found in fallbacks
    ]
    return Economy(drivers, prices.findings + fallbacks, prices.tables)


def _without_choice(has_tacs: bool) -> Finding:
    """Record that `choice = "auto"` found no prices. The types' yearly shares stand in for them."""
    detail = "There are no prices, so the choice of depth is not modelled."
    if has_tacs:
        detail += " The TACs act only through that choice, so they are not used."
    return Finding("no-prices", "pass", detail, "market", share=0.0, name="prices")


def _fitted_prices(context: Context, dataset: str, species: list[str]) -> _MarketPrices:
    """Fit the price models to the dataset's sales, as a market analysis would by default."""
    sales = read_sales(context, dataset)
    priced_days = {name: sales.priced_days(name) for name in species}
    well_traded = [name for name in species if priced_days[name] >= FEWEST_PRICED_DAYS]
    thinly_traded = [name for name in species if 0 < priced_days[name] < FEWEST_PRICED_DAYS]
    models = fit_market(sales, well_traded, KNOTS_PER_YEAR, context.map)
    prices = {name: DailyPrices.of(model.days, model.elasticity) for name, model in models.items()}
    findings = price_findings(models, len(species))
    for name in thinly_traded:
        prices[name] = DailyPrices.between(sales.of(name))
        findings.append(
            Finding(
                "few-prices",
                "warn",
                f"It has a price on only {counted(priced_days[name], 'day')}, so it has no model "
                "and no elasticity.",
                name,
                mend=f"Load its sales of at least {FEWEST_PRICED_DAYS} days.",
                share=1 / len(species),
                name="prices",
            )
        )
    return _MarketPrices(prices, findings, market_tables(models))


def _published_prices(context: Context, analysis: str, species: list[str]) -> _MarketPrices:
    """Read the prices that another analysis has fitted."""
    days = context.read(_PUBLISHED_PRICES, [analysis])
    if days.empty:
        raise InputError(
            f'market is "{analysis}", but no analysis of that name has published prices; '
            "run it first, or set market = true."
        )
    prices = {}
    for name in species:
        own = days[days["species"].str.upper() == name.upper()]
        if len(own):
            prices[name] = DailyPrices.of(own, own["elasticity"].max())
    return _MarketPrices(prices)


def _landed(context: Context, settings: TargetingSettings, priced: list[str]) -> pd.DataFrame:
    """Read each vessel's daily catches, those of shots outside the analysis too: all are aboard.

    There is a column `kg_<SPECIES>` for every species. Only the catches of the `priced` ones are
    read, since the others have no elasticity.
    """
    priced_keys = {name.upper() for name in priced}
    in_logbook = context.read(_LOGBOOK_SPECIES, [settings.dataset])["species"]
    spellings = [name for name in in_logbook if name.upper() in priced_keys]
    rows = context.read(_LANDED, [settings.dataset, spellings])
    key = rows["species"].str.upper()
    for name in settings.species:
        rows[f"kg_{name}"] = rows["kg"].where(key == name.upper(), 0.0)
    return rows
