"""What can go wrong with a price model, and what to do about it."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from catchgrid.analyses.market.model import PriceModel
from catchgrid.analyses.shared.checks import fit_check
from catchgrid_etl.findings import Finding
from catchgrid_etl.logbooks.sale_periods import gaps_in_words, years_in

# A judgement: a spline that uses more than this share of its basis may be held back by it.
_FULL_BASIS_SHARE = 0.95
# Standard errors above zero at which an elasticity is unlikely to be positive by chance.
_CLEARLY_POSITIVE_SE = 2
# Prices that are mostly this far apart may each be that of a month.
_SHORTEST_MONTH_DAYS = 28


def price_findings(models: Mapping[str, PriceModel], n_species: int) -> list[Finding]:
    """Check each species' price models.

    `n_species` counts the species of the run, with a model or not. Each is an equal share of it.
    """
    findings: list[Finding] = []
    for species, model in models.items():
        findings.extend(_findings_of(species, model, share=1 / n_species))
    return findings


def gap_findings(models: Mapping[str, PriceModel]) -> Iterator[Finding]:
    """Name the long stretches in which each species' expected price rests on no sale."""
    for species, model in models.items():
        in_gap = (model.days["basis"] == "gap").to_numpy()
        turns = np.flatnonzero(np.diff(in_gap))
        dates = model.days["date"].dt.date.to_numpy()
        # The first and last days have prices, so every gap has both a start and an end.
        gaps = list(zip(dates[turns[::2] + 1], dates[turns[1::2]], strict=True))
        if gaps:
            yield Finding(
                "price-gap",
                "warn",
                f"It has no price for {gaps_in_words(gaps)}. The expected price there is only a "
                "line between the two sides.",
                species,
                mend="Load its sales of those dates, or do not use the days whose basis is 'gap'.",
                years=tuple(years_in(gaps)),
                rows=int(in_gap.sum()),
                share=float(in_gap.mean()) / len(models),
            )


def _findings_of(species: str, model: PriceModel, share: float) -> Iterator[Finding]:
    """Check one species' models, which are `share` of the result."""
    if not model.knots:
        yield Finding(
            "no-daily-prices",
            "warn",
            "Its sales are by the month or year, so each day takes the price of its period and "
            "there is no elasticity.",
            species,
            mend="For an elasticity, load its daily sales.",
            share=share,
            name="price models",
        )
        return
    days = model.days
    daily_dates = days.loc[(days["basis"] == "day") & (days["price"] > 0), "date"]
    if daily_dates.diff().dt.days.median() >= _SHORTEST_MONTH_DAYS:
        yield Finding(
            "sparse-daily-prices",
            "warn",
            "Its prices are mostly a month or more apart, but are smoothed as daily ones.",
            species,
            mend='If each is that of a month or year, load them again with sales_by = "month" or '
            '"year" in a map.',
            share=share,
        )
    yield fit_check(
        "price-models",
        species,
        model.converged,
        model.warnings,
        mend="Look for freak prices, or run a market analysis with a lower knots_per_year.",
        share=share,
    )
    if math.isnan(model.elasticity):
        yield Finding(
            "no-elasticity",
            "warn",
            "There is no elasticity, since the weight sold in the three days before a sale "
            "never varies.",
            species,
            mend="Load the market's sales of every day, with their weights.",
            share=share,
            name="price models",
        )
    basis_size = model.knots - 1
    if model.edf > _FULL_BASIS_SHARE * basis_size:
        yield Finding(
            "basis-size",
            "warn",
            f"The spline of time uses {model.edf:.1f} of its {basis_size} degrees of freedom.",
            species,
            mend="See if the elasticity holds in a market analysis with a higher knots_per_year.",
            share=share,
        )
    if model.elasticity > _CLEARLY_POSITIVE_SE * model.se:
        yield Finding(
            "sign-of-elasticity",
            "warn",
            f"The elasticity is {model.elasticity:+.3f}: prices rose after heavy sales.",
            species,
            mend="Check the weights, and whether grades of different value share one name.",
            share=share,
        )
