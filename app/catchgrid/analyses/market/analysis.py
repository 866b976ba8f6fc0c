"""`kind = "market"`: choose the species, fit their price models, and return the tables."""

from dataclasses import dataclass, field
from importlib.resources import files

from catchgrid.analyses.market.model import FEWEST_PRICED_DAYS
from catchgrid.analyses.market.pipeline import fit_market
from catchgrid.analyses.market.read import MarketSales, read_sales
from catchgrid.analyses.market.results.checks import gap_findings, price_findings
from catchgrid.analyses.market.results.tables import market_tables
from catchgrid.analyses.market.settings import MarketSettings
from catchgrid.runner.analysis import Analysis, Outcome, Screened
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError, did_you_mean
from catchgrid_etl.findings import Finding
from catchgrid_etl.wording import listed

_MOST_LISTED_SPECIES = 40


@dataclass(frozen=True)
class _ChosenSpecies:
    """The species to fit, with the account of those that were left out."""

    names: list[str]
    screening: list[Screened] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def run(settings: MarketSettings, context: Context) -> Outcome:
    """Read the sales, choose the species, fit their prices, and return tables and findings."""
    sales = read_sales(context, settings.dataset, settings.years)
    if not sales.species:
        raise InputError(
            f'The dataset "{settings.dataset}" has no market sales; load them with '
            f"`catchgrid load market FILE --dataset {settings.dataset}`."
        )
    if settings.species is None:
        chosen = _well_traded(sales, settings.min_kg)
    else:
        _require_sales(sales, settings.dataset, settings.species)
        chosen = _ChosenSpecies(settings.species)
    models = fit_market(sales, chosen.names, settings.knots_per_year, context.map)
    tables = market_tables(models)
    findings = chosen.findings + price_findings(models, len(models))
    findings += gap_findings(models)
    summary = tables["result.market_elasticity"][["species", "elasticity", "se", "days"]]
    return Outcome(tables, findings, chosen.screening, summary.round(4))


def _require_sales(sales: MarketSales, dataset: str, species: list[str]) -> None:
    """Refuse a species that was asked for by name, but cannot be fitted."""
    for name in species:
        if sales.of(name).empty:
            choices = f"Its species are {listed(sales.species, _MOST_LISTED_SPECIES)}."
            hint = did_you_mean(name, sales.species, choices)
            raise InputError(f'The market of "{dataset}" has no species "{name}".{hint}')
        days = sales.priced_days(name)
        if days < FEWEST_PRICED_DAYS:
            raise InputError(
                f'"{name}" has a price on {days} days and needs {FEWEST_PRICED_DAYS}; leave it out.'
            )


def _well_traded(sales: MarketSales, min_kg: float) -> _ChosenSpecies:
    """Choose the species with enough weight sold, and enough days with a price."""
    weight_rule = f"more than {min_kg:g} kg sold"
    days_rule = f"a price on at least {FEWEST_PRICED_DAYS} days"
    heavy = [name for name in sales.species if sales.sold_kg(name) > min_kg]
    kept = [name for name in heavy if sales.priced_days(name) >= FEWEST_PRICED_DAYS]
    if not kept:
        raise InputError(f"No species in the market has {weight_rule} and {days_rule}.")
    screening = [
        Screened("species", "species in the market", 0, len(sales.species)),
        Screened("species", weight_rule, len(sales.species) - len(heavy), len(heavy)),
        Screened("species", days_rule, len(heavy) - len(kept), len(kept)),
    ]
    left_out = [name for name in sales.species if name not in kept]
    if not left_out:
        return _ChosenSpecies(kept, screening)
    finding = Finding(
        "thinly-traded-species",
        "warn",
        f"These lack {weight_rule} or {days_rule}, and are left out: {', '.join(left_out)}.",
        "market",
        mend="Lower min_kg, or join the grades of one species with [codes.species] in a map.",
        share=sum(map(sales.sold_kg, left_out)) / float(sales.rows["kg"].sum()),
    )
    return _ChosenSpecies(kept, screening, [finding])


ANALYSIS = Analysis(
    settings=MarketSettings,
    run=run,
    loads=lambda settings: ("market",),
    template=files(__package__).joinpath("template.toml").read_text(encoding="utf-8"),
)
