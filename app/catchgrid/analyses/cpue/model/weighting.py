"""Make an index: the weighted mean of the predicted catch rate over a reference set.

The kinds of index differ only in their places and weights. A record weighs as much as any other,
and a cell as much as its sea area. A CCSBT stratum weighs as many of its 5° squares as were ever
fished (constant squares) or were fished in that year (variable squares). The CCSBT (2009) names
those weights without defining them, so this is a working definition.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model import reference
from catchgrid.analyses.cpue.model.covariates import cell_centres, wrap_longitude
from catchgrid.analyses.cpue.model.predictions import RateSurface, on_log_scale
from catchgrid.analyses.cpue.model.regressions import CpueFit, Part
from catchgrid.analyses.cpue.model.terms import columns_in, year_partners
from catchgrid.analyses.cpue.model.year_index import with_fit_flags
from catchgrid.analyses.shared.index_flags import YearFlag
from catchgrid.analyses.shared.index_series import Series, flagged, year_span
from catchgrid.analyses.shared.vessel_counts import vessels_behind
from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError

# The name of the main series in `pub.cpue_index`.
STANDARDISED = "standardised"
# The columns that make a CCSBT stratum.
STRATUM = ["month", "area", "lat5"]
# The counts that `fished_cells` adds. The leading dot keeps them apart from a user's columns.
CELL_RECORDS = ".records"
CELL_VESSELS = ".vessels"
CELL_TOP_SHARE = ".top_share"

MUCH_FILLED = YearFlag(
    "year-much-filled",
    "over a quarter filled from main effects",
    "warn",
    "Narrow the areas or years to those that were fished.",
)
# Share of a year's weight. A judgement; the flag's words repeat it.
_MUCH_FILLED_SHARE = 0.25
# For each CCSBT series, its shares of constant and of variable squares.
_SQUARE_BLENDS = {
    "constant-squares": (1.0, 0.0),
    "variable-squares": (0.0, 1.0),
    "w0.5": (0.5, 0.5),
    "w0.8": (0.8, 0.2),
}


class Estimator(Protocol):
    """An index of one fit, which a bootstrap can work out again from other coefficients."""

    @property
    def regressions(self) -> list[Part]:
        """The regressions that it rests on."""

    def series(self) -> dict[str, Series]:
        """Make each series, by name; `STANDARDISED` is always among them."""

    def logs(self, moves: list[Array], counts: Array) -> dict[str, Array]:
        """Give the log of each series after a refit.

        Args:
            moves: How far the coefficients of each of `regressions` have moved.
            counts: How often each record was drawn.
        """


class Weighting(Protocol):
    """A way to make an index. It is applied again to each refit, so it holds no fit itself."""

    def __call__(self, fit: CpueFit, /) -> Estimator: ...


@dataclass(frozen=True)
class WeightedMean:
    """The index of a fit over a reference set. This is an `Estimator`.

    Attributes:
        fit: The fitted model.
        surface: Its predictions over the set.
        weights: Weightings × years × rows. The first weighting is the same in every year.
        blends: For each series, its share of each weighting's totals, once those have mean 1.
        is_canonical: Whether the series are then scaled to a geometric mean of 1.
    """

    fit: CpueFit
    surface: RateSurface
    weights: Array
    blends: Mapping[str, tuple[float, ...]]
    is_canonical: bool

    @property
    def regressions(self) -> list[Part]:
        return self.surface.regressions

    def series(self) -> dict[str, Series]:
        totals, slopes = zip(*map(_mean_one, self._totals()), strict=True)
        covariance = self.surface.covariance(self.weights)
        series = {}
        for name, shares in self.blends.items():
            slope = np.hstack([share * each for share, each in zip(shares, slopes, strict=True)])
            log, log_covariance = on_log_scale(np.dot(shares, totals), slope @ covariance @ slope.T)
            index = flagged(self.fit.records, log, log_covariance, self.fit.recipe.is_delta)
            filled_share = self.surface.filled_share(np.tensordot(shares, self.weights, 1))
            index = index.flag(MUCH_FILLED, (filled_share > _MUCH_FILLED_SHARE) & index.known)
            index = with_fit_flags(index, self.fit)
            series[name] = index.canonical() if self.is_canonical else index
        return series

    def logs(self, moves: list[Array], counts: Array) -> dict[str, Array]:
        totals = [_mean_one(each)[0] for each in self._totals(moves)]
        with np.errstate(divide="ignore"):
            return {name: np.log(np.dot(shares, totals)) for name, shares in self.blends.items()}

    def _totals(self, moves: list[Array] | None = None) -> Array:
        has_records = np.isin(self.surface.years, self.fit.records["year"].unique())
        return np.where(has_records, self.surface.totals(self.weights, moves), np.nan)


def _mean_one(totals: Array) -> tuple[Array, Array]:
    """Divide totals by their mean; also give the derivatives of that by them, years × years."""
    known = np.isfinite(totals)
    if not known.any():
        return totals, np.zeros((len(totals), len(totals)))
    mean = totals[known].mean()
    if not mean > 0:
        raise InputError("the model predicts no catch in any place; check species and catch")
    scaled = np.where(known, totals / mean, np.nan)
    slope = np.diag(known.astype(float)) - np.outer(np.nan_to_num(scaled), known / known.sum())
    return scaled, slope / mean


def single_series(fit: CpueFit, surface: RateSurface, weights: Array) -> WeightedMean:
    """Make the index that has one weight for each row of the set, with geometric mean 1."""
    every_year = np.broadcast_to(weights, (1, *surface.rate.shape))
    return WeightedMean(fit, surface, every_year, {STANDARDISED: (1.0,)}, is_canonical=True)


def is_year_effect(fit: CpueFit) -> bool:
    """Tell whether year multiplies every rate alike, so that any set gives the same index."""
    return not (fit.presence or fit.recipe.added_rate or year_partners(fit.steady_terms))


def by_records(fit: CpueFit) -> WeightedMean:
    """Average over the records, as if each had been fished in every year. A `Weighting`."""
    records = fit.records if fit.presence else fit.catch.data
    columns = [name for name in columns_in(fit.steady_terms) if name != "year"]
    if is_year_effect(fit):
        rows = reference.of_years(records, columns)
    else:
        year_count = len(year_span(fit.records))
        rows = reference.of_records(records, fit.steady_terms, columns, year_count)
    return single_series(fit, RateSurface(fit, rows), rows.weights)


def fished_cells(
    records: pd.DataFrame, size_deg: float, min_records: int, habitat: list[str]
) -> pd.DataFrame:
    """Find the cells that have `min_records` records in all years together.

    Returns:
        For each cell its centre `lon` and `lat`, `CELL_RECORDS`, `CELL_VESSELS`, and the typical
        value of each column in `habitat`.
    """
    by_cell = records.assign(**cell_centres(records, size_deg)).groupby(["lon", "lat"])
    summaries = {name: (name, _typical) for name in habitat}
    cells = by_cell.agg(**summaries, **{CELL_RECORDS: ("year", "size")})
    # A record without a position is in no cell.
    cell_of_record = by_cell.ngroup().dropna()
    behind = vessels_behind(records.loc[cell_of_record.index], cell_of_record)
    cells[CELL_VESSELS] = behind["vessels"].to_numpy(dtype=float)
    cells[CELL_TOP_SHARE] = behind["top_share"].to_numpy()
    cells = cells[cells[CELL_RECORDS] >= min_records].reset_index()
    if cells.empty:
        raise InputError(
            f"area_weighting: no {size_deg:g}° cell has {min_records} records; raise cell_deg"
        )
    return cells


def _typical(values: "pd.Series[float]") -> Any:
    """Choose a value that occurs: the median of numbers, the commonest of anything else."""
    if pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values):
        return values.quantile(0.5, interpolation="lower")
    return values.mode().iloc[0]


@dataclass(frozen=True)
class ByArea:
    """Average over `fished_cells`, each weighted by its sea area. A `Weighting`."""

    cells: pd.DataFrame
    sea_km2: Array

    def __call__(self, fit: CpueFit) -> WeightedMean:
        rows = reference.of_places(self.cells, fit.records, fit.steady_terms)
        return single_series(fit, RateSurface(fit, rows), rows.weights * self.sea_km2[rows.place])

    def grid(self, mean: WeightedMean) -> pd.DataFrame:
        """List the predictions behind an index that this made, in the years that have records."""
        grid = self.predictions(mean)
        return grid[grid["cpue"].notna() & grid["year"].isin(mean.fit.records["year"].unique())]

    def predictions(self, mean: WeightedMean) -> pd.DataFrame:
        """List every cell in every year, year by year, with NaN where there is no prediction."""
        surface = mean.surface
        year_count = len(surface.years)
        rate = surface.place_means(surface.rate).ravel()
        chance = surface.place_means(surface.chance).ravel()
        return pd.DataFrame(
            {
                "year": np.repeat(surface.years, len(self.cells)),
                "lon": np.tile(wrap_longitude(self.cells["lon"]), year_count).round(9),
                "lat": np.tile(self.cells["lat"], year_count),
                "vessels": np.tile(self.cells[CELL_VESSELS], year_count),
                "top_share": np.tile(self.cells[CELL_TOP_SHARE], year_count),
                "sea_km2": np.tile(self.sea_km2, year_count),
                "probability": chance if mean.fit.presence else np.nan,
                "cpue": rate,
                "se_log": surface.place_errors().ravel() / np.where(rate > 0, rate, np.nan),
            }
        )


@dataclass(frozen=True)
class BySquares:
    """Constant and variable squares, each with mean 1, and their blends. A `Weighting`.

    Attributes:
        fished: A row for each 5° square that was fished in a year and month.
        chosen: The name of the series that is also published as `STANDARDISED`.
    """

    fished: pd.DataFrame
    chosen: str

    def __call__(self, fit: CpueFit) -> WeightedMean:
        # A refit without the last years must not know what was fished in them.
        fished = self.fished[self.fished["year"] <= fit.records["year"].max()]
        ever = fished.groupby(STRATUM)["lon5"].nunique()
        rows = reference.of_places(ever.index.to_frame(index=False), fit.records, fit.steady_terms)
        surface = RateSurface(fit, rows)
        by_year = fished.groupby([*STRATUM, "year"])["lon5"].nunique().unstack(fill_value=0)
        by_year = by_year.reindex(index=ever.index, columns=surface.years, fill_value=0)
        squares = np.array([np.tile(ever, (len(surface.years), 1)), by_year.T], dtype=float)
        weights = squares[:, :, rows.place] * rows.weights
        blends = {STANDARDISED: _SQUARE_BLENDS[self.chosen], **_SQUARE_BLENDS}
        return WeightedMean(fit, surface, weights, blends, is_canonical=False)
