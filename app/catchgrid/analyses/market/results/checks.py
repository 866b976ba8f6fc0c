"""What can go wrong with a price model, and what to do about it."""

import math
from collections.abc import Iterator, Mapping

from catchgrid.analyses.market.model import PriceModel
from catchgrid.analyses.shared.checks import fit_check
from catchgrid_etl.findings import Finding

# A judgement: a spline that uses more than this share of its basis may be held back by it.
_FULL_BASIS_SHARE = 0.95
# Standard errors above zero at which an elasticity is unlikely to be positive by chance.
_CLEARLY_POSITIVE_SE = 2


def price_findings(models: Mapping[str, PriceModel], n_species: int) -> list[Finding]:
    """Check each species' price models.

    `n_species` counts the species of the run, with a model or not. Each is an equal share of it.
    """
    findings: list[Finding] = []
    for species, model in models.items():
        findings.extend(_findings_of(species, model, share=1 / n_species))
    return findings


def _findings_of(species: str, model: PriceModel, share: float) -> Iterator[Finding]:
    """Check one species' models, which are `share` of the result."""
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
