"""The ways to turn a fit into an index: year effects, sea areas, or the CCSBT's squares.

The last two are sums of predicted catch rates over places, Σ weight × rate in each year. The
weight of a cell is its sea area. That of a CCSBT stratum is how many of its 5° squares were ever
fished (constant squares) or were fished in that year (variable squares). The CCSBT (2009) names
those weights without defining them, so this is a working definition.
"""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.covariates import cell_centres, wrap_longitude
from catchgrid.analyses.cpue.model.predictions import RateSurface, on_log_scale, typical
from catchgrid.analyses.cpue.model.regressions import CpueFit
from catchgrid.analyses.cpue.model.year_index import with_fit_flags, year_index
from catchgrid.analyses.shared.index_flags import YearFlag
from catchgrid.analyses.shared.index_series import Series, flagged
from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError

# The name of the main series in `pub.cpue_index`.
STANDARDISED = "standardised"
# The columns that belong to a place, so that a cell keeps its own value of them.
HABITAT = ("depth_m", "axis_km", "zone", "area", "ocean", "lat5", "lon5", "cell_id")
# The columns that make a CCSBT stratum.
STRATUM = ["month", "area", "lat5"]
# The counts that `fished_cells` adds. The leading dot keeps them apart from a user's columns.
CELL_RECORDS = ".records"
CELL_VESSELS = ".vessels"

MUCH_FILLED = YearFlag(
    "year-much-filled",
    "over a quarter filled from main effects",
    "warn",
    "Narrow the areas or years to those that were fished.",
)
# Share of a year's weight. A judgement; the flag's words repeat it.
_MUCH_FILLED_SHARE = 0.25
# For each CCSBT series, its share of constant squares; the rest is variable squares.
_CONSTANT_SHARES = {"constant-squares": 1.0, "variable-squares": 0.0, "w0.5": 0.5, "w0.8": 0.8}
# Cells × years. A judgement, to bound the memory that a run takes.
_MOST_PREDICTIONS = 2_000_000


@dataclass(frozen=True)
class WeightedIndex:
    """What a weighting makes of a fit.

    Attributes:
        series: Each series by name; `STANDARDISED` is always among them.
        grid: The predictions by cell and year, if it was weighted by area.
        filled_share: The share of the weight that was predicted from main effects alone.
        unknown_share: The share of the weight that could not be predicted, and was left out.
    """

    series: dict[str, Series]
    grid: pd.DataFrame = field(default_factory=pd.DataFrame)
    filled_share: float = 0.0
    unknown_share: float = 0.0


class Weighting(Protocol):
    """A way to make an index. It is applied again to each refit, so it holds no fit itself."""

    def __call__(self, fit: CpueFit, /) -> WeightedIndex: ...


@dataclass(frozen=True)
class ByYearEffect:
    """The year effects, with geometric mean 1. A delta model is anchored in `base_year`."""

    base_year: int | None = None

    def __call__(self, fit: CpueFit) -> WeightedIndex:
        return WeightedIndex({STANDARDISED: year_index(fit, self.base_year).canonical()})


def fished_cells(
    records: pd.DataFrame, size_deg: float, min_records: int, habitat: list[str]
) -> pd.DataFrame:
    """Find the cells that have `min_records` records in all years together.

    Returns:
        For each cell its centre `lon` and `lat`, `CELL_RECORDS`, `CELL_VESSELS`, and the typical
        value of each column in `habitat`.
    """
    by_cell = records.assign(**cell_centres(records, size_deg)).groupby(["lon", "lat"])
    summaries = {name: (name, typical) for name in habitat}
    cells = by_cell.agg(**summaries, **{CELL_RECORDS: ("year", "size")})
    cells[CELL_VESSELS] = by_cell["vessel"].nunique() if "vessel" in records else np.nan
    cells = cells[cells[CELL_RECORDS] >= min_records].reset_index()
    if cells.empty:
        raise InputError(
            f"area_weighting: no {size_deg:g}° cell has {min_records} records; raise cell_deg"
        )
    if len(cells) * records["year"].nunique() > _MOST_PREDICTIONS:
        raise InputError(f"area_weighting: {len(cells):,} cells are too many; raise cell_deg")
    return cells


@dataclass(frozen=True)
class ByArea:
    """The sum of predicted catch rates over `fished_cells`, each weighted by its sea area."""

    cells: pd.DataFrame
    sea_km2: Array

    def __call__(self, fit: CpueFit) -> WeightedIndex:
        surface = RateSurface(fit, self.cells)
        year_count = len(surface.years)
        weights = np.tile(self.sea_km2, (year_count, 1))
        totals, covariance = surface.totals(weights[np.newaxis])
        series = _series_of_totals(fit, surface, weights, totals[0], covariance).canonical()
        grid = pd.DataFrame(
            {
                "year": np.repeat(surface.years, len(self.cells)),
                "lon": np.tile(wrap_longitude(self.cells["lon"]), year_count).round(9),
                "lat": np.tile(self.cells["lat"], year_count),
                "vessels": np.tile(self.cells[CELL_VESSELS], year_count),
                "sea_km2": weights.ravel(),
                "probability": surface.chance.ravel() if fit.presence else np.nan,
                "cpue": surface.rate.ravel(),
                "se_log": surface.se_log.ravel(),
            }
        )
        year_has_records = np.repeat(series.records > 0, len(self.cells))
        grid = grid[grid["cpue"].notna() & year_has_records]
        return _with_shares({STANDARDISED: series}, grid, surface, weights)


@dataclass(frozen=True)
class BySquares:
    """Constant and variable squares, each with mean 1, and their blends.

    Attributes:
        fished: A row for each 5° square that was fished in a year and month.
        chosen: The name of the series that is also published as `STANDARDISED`.
    """

    fished: pd.DataFrame
    chosen: str

    def __call__(self, fit: CpueFit) -> WeightedIndex:
        # A refit without the last years must not know what was fished in them.
        fished = self.fished[self.fished["year"] <= fit.records["year"].max()]
        ever = fished.groupby(STRATUM)["lon5"].nunique()
        surface = RateSurface(fit, ever.index.to_frame(index=False))
        by_year = fished.groupby([*STRATUM, "year"])["lon5"].nunique().unstack(fill_value=0)
        by_year = by_year.reindex(index=ever.index, columns=surface.years, fill_value=0)
        weights = np.array([np.tile(ever, (len(surface.years), 1)), by_year.T], dtype=float)
        constant_weights, variable_weights = weights

        totals, covariance = surface.totals(weights)
        totals[:, ~np.isin(surface.years, fit.records["year"].unique())] = np.nan
        constant, constant_slope = _mean_one(totals[0])
        variable, variable_slope = _mean_one(totals[1])
        series = {}
        for name, share in _CONSTANT_SHARES.items():
            blend = share * constant + (1 - share) * variable
            slope = np.hstack([share * constant_slope, (1 - share) * variable_slope])
            blend_weights = share * constant_weights + (1 - share) * variable_weights
            series[name] = _series_of_totals(
                fit, surface, blend_weights, blend, slope @ covariance @ slope.T
            )
        series = {STANDARDISED: series[self.chosen], **series}
        return _with_shares(series, pd.DataFrame(), surface, constant_weights)


def _mean_one(totals: Array) -> tuple[Array, Array]:
    """Divide totals by their mean; also give the derivatives of that by them, years × years."""
    known = ~np.isnan(totals)
    mean = np.nanmean(totals)
    if not mean > 0:
        raise InputError("the model predicts no catch in any square; check species and catch")
    scaled = totals / mean
    slope = np.diag(known.astype(float)) - np.outer(np.nan_to_num(scaled), known / known.sum())
    return scaled, slope / mean


def _series_of_totals(
    fit: CpueFit, surface: RateSurface, weights: Array, totals: Array, covariance: Array
) -> Series:
    """Make a flagged series from the yearly totals that some weights, years × places, gave."""
    log, log_covariance = on_log_scale(totals, covariance)
    series = flagged(fit.records, log, log_covariance, wants_zeros=fit.recipe.is_delta)
    is_much_filled = (surface.filled_share(weights) > _MUCH_FILLED_SHARE) & series.known
    return with_fit_flags(series.flag(MUCH_FILLED, is_much_filled), fit)


def _with_shares(
    series: dict[str, Series], grid: pd.DataFrame, surface: RateSurface, weights: Array
) -> WeightedIndex:
    """Add how much of the weight, years × places, had to be filled in or left out."""
    year_has_records = series[STANDARDISED].records > 0
    return WeightedIndex(
        series,
        grid,
        filled_share=float(surface.filled_share(weights)[year_has_records].mean()),
        unknown_share=float(weights[:, surface.unknown].sum() / weights.sum()),
    )
