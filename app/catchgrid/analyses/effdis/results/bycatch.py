"""Expected interactions: the ocean's raised effort times the user's rates by area and season."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.cell_months import cell_of, month_of
from catchgrid.analyses.effdis.model.estimate import YearEstimate
from catchgrid.analyses.effdis.settings import BycatchRate
from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding, check
from catchgrid_etl.geography.cells import cell_centre
from catchgrid_etl.harmonise.strata import MONTHS
from catchgrid_etl.harmonise.sums import ratio

_SLACK = 0.01  # share of a cell; neighbouring polygons seldom meet exactly


def interactions(
    estimates: list[YearEstimate],
    rates: Sequence[BycatchRate],
    sea_shares: Sequence[pd.Series | None],
) -> tuple[pd.DataFrame, list[Finding]]:
    """Work out each species' interactions in the cell-months where it has a rate.

    `sea_shares` has, for each rate, the share of each cell's sea that is in its area, or None if
    it applies everywhere. Returns `pub.bycatch_grid`, and a check of how much effort has a rate.
    """
    grid = _ocean_effort(estimates)
    effort = grid["raised_effort"].to_numpy()
    tables = []
    findings = []
    for species in dict.fromkeys(rate.species for rate in rates):
        covered = np.zeros(len(grid))
        expected = np.zeros(len(grid))
        for rate, sea_share in zip(rates, sea_shares, strict=True):
            if rate.species == species:
                applies = _applies(grid, rate, sea_share)
                covered += applies
                expected += applies * rate.rate / rate.per * effort
        _refuse_overlap(grid[covered > 1 + _SLACK], species)
        tables.append(grid.assign(species=species, interactions=expected)[covered > 0])
        findings.append(_coverage(species, float(ratio(covered @ effort, effort.sum()))))
    return pd.concat(tables), findings


def _ocean_effort(estimates: list[YearEstimate]) -> pd.DataFrame:
    """Sum the raised effort of all fleets by year, month and cell."""
    key = np.concatenate([estimate.cells.key for estimate in estimates])
    sizes = [len(estimate.cells.key) for estimate in estimates]
    effort = pd.DataFrame(
        {
            "year": np.repeat([estimate.year for estimate in estimates], sizes),
            "month": month_of(key),
            "cell_id": cell_of(key),
            "raised_effort": np.concatenate([estimate.cells.raised for estimate in estimates]),
        }
    )
    return effort.groupby(["year", "month", "cell_id"], as_index=False).sum()


def _applies(grid: pd.DataFrame, rate: BycatchRate, sea_share: pd.Series | None) -> Array:
    """Give the share of each cell-month's effort to which a rate applies."""
    in_season = grid["month"].isin(rate.months or range(1, MONTHS + 1)).to_numpy(float)
    if sea_share is None:
        return np.asarray(in_season, float)
    return np.asarray(in_season * sea_share.reindex(grid["cell_id"], fill_value=0.0).to_numpy())


def _refuse_overlap(covered_twice: pd.DataFrame, species: str) -> None:
    if len(covered_twice):
        lon, lat = cell_centre(covered_twice["cell_id"].iloc[0])
        raise InputError(
            f"two bycatch rates for {species} apply to the cell at {lon:g}, {lat:g} in month "
            f"{covered_twice['month'].iloc[0]}; give them different areas or months."
        )


def _coverage(species: str, share_covered: float) -> Finding:
    return check(
        "bycatch-rates",
        share_covered > 1 - _SLACK,
        f"The rates for {species} cover {share_covered:.1%} of the effort; the rest has no "
        "estimate.",
        mend="Add rates for the other areas and months, with rate = 0 where there is no bycatch.",
        share=1 - share_covered,
    )
