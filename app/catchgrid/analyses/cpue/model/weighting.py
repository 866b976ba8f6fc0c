"""The ways to turn a fit into an index: year effects, sea areas, or CCSBT's squares."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.covariates import centre
from catchgrid.analyses.cpue.model.predictions import Surface, on_log_scale, typical
from catchgrid.analyses.cpue.model.regressions import Fit
from catchgrid.analyses.cpue.model.year_index import with_fit_warnings, year_index
from catchgrid.analyses.shared.index_flags import YearFlag
from catchgrid.analyses.shared.index_series import Series, flagged
from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError

STANDARDISED = "standardised"
HABITAT = ("depth_m", "axis_km", "zone", "area", "ocean", "lat5", "lon5", "cell_id")
STRATUM = ["month", "area", "lat5"]
_CONSTANT_SHARES = {"constant-squares": 1.0, "variable-squares": 0.0, "w0.5": 0.5, "w0.8": 0.8}
MUCH_FILLED = YearFlag(
    "year-much-filled",
    "over a quarter filled from main effects",
    "warn",
    "Narrow the areas or years.",
)
_MAX_PREDICTIONS = 2_000_000


@dataclass(frozen=True)
class Indices:
    """`filled` and `unknown` are shares of the weight: from main effects, and left out."""

    series: dict[str, Series]
    grid: pd.DataFrame = field(default_factory=pd.DataFrame)
    filled: float = 0.0
    unknown: float = 0.0


class Weighting(Protocol):
    def __call__(self, fit: Fit, /) -> Indices: ...


@dataclass(frozen=True)
class ByYearEffect:
    base_year: int | None = None

    def __call__(self, fit: Fit) -> Indices:
        return Indices({STANDARDISED: year_index(fit, self.base_year).canonical()})


def fished_cells(
    records: pd.DataFrame, size_deg: float, min_records: int, habitat: list[str]
) -> pd.DataFrame:
    """The cells with enough records in all years together, and the habitat typical of each."""
    at = {name: centre(records[name].to_numpy(dtype=float), size_deg) for name in ("lon", "lat")}
    groups = records.assign(**at).groupby(["lon", "lat"])
    cells = groups.agg(
        **{name: (name, typical) for name in habitat}, **{".records": ("year", "size")}
    )
    cells[".vessels"] = groups["vessel"].nunique() if "vessel" in records else np.nan
    cells = cells[cells[".records"] >= min_records].reset_index()
    if cells.empty:
        raise InputError(
            f"area_weighting: no {size_deg:g}° cell has {min_records} records; raise cell_deg"
        )
    if len(cells) * records["year"].nunique() > _MAX_PREDICTIONS:
        raise InputError(f"area_weighting: {len(cells):,} cells are too many; raise cell_deg")
    return cells


@dataclass(frozen=True)
class ByArea:
    """The sum of predicted catch rates over fixed cells, each weighted by its sea area."""

    cells: pd.DataFrame
    sea_km2: Array

    def __call__(self, fit: Fit) -> Indices:
        surface = Surface(fit, self.cells)
        weights = np.tile(self.sea_km2, (len(surface.years), 1))
        totals, covariance = surface.totals(weights[None])
        series = _finish(fit, surface, weights, totals[0], covariance).canonical()
        count = len(surface.years)
        grid = pd.DataFrame(
            {
                "year": np.repeat(surface.years, len(self.cells)),
                "lon": np.tile((self.cells["lon"] + 180) % 360 - 180, count).round(9),
                "lat": np.tile(self.cells["lat"], count),
                "vessels": np.tile(self.cells[".vessels"], count),
                "sea_km2": weights.ravel(),
                "probability": surface.chance.ravel() if fit.presence else np.nan,
                "cpue": surface.rate.ravel(),
                "se_log": surface.se_log.ravel(),
            }
        )
        shown = grid["cpue"].notna() & np.repeat(series.records > 0, len(self.cells))
        return _indices({STANDARDISED: series}, surface, weights, grid[shown])


@dataclass(frozen=True)
class BySquares:
    """Constant and variable squares, and their blends (CCSBT 2009).

    `fished` has a row for each 5° square fished in a year and month.
    """

    fished: pd.DataFrame
    chosen: str

    def __call__(self, fit: Fit) -> Indices:
        fished = self.fished[self.fished["year"] <= fit.records["year"].max()]
        ever = fished.groupby(STRATUM)["lon5"].nunique()
        surface = Surface(fit, ever.index.to_frame(index=False))
        each_year = fished.groupby([*STRATUM, "year"])["lon5"].nunique().unstack(fill_value=0)
        variable = each_year.reindex(index=ever.index, columns=surface.years, fill_value=0)
        weights = np.array([np.tile(ever, (len(surface.years), 1)), variable.T], dtype=float)
        totals, covariance = surface.totals(weights)
        totals[:, ~np.isin(surface.years, fit.records["year"].unique())] = np.nan
        scaled, slopes = zip(*map(_mean_one, totals), strict=True)
        series = {}
        for name, share in _CONSTANT_SHARES.items():
            slope = np.hstack([share * slopes[0], (1 - share) * slopes[1]])
            blend = share * scaled[0] + (1 - share) * scaled[1]
            mixed = share * weights[0] + (1 - share) * weights[1]
            series[name] = _finish(fit, surface, mixed, blend, slope @ covariance @ slope.T)
        return _indices({STANDARDISED: series[self.chosen], **series}, surface, weights[0])


def _mean_one(totals: Array) -> tuple[Array, Array]:
    """Totals over their mean, and the derivative of that by the totals."""
    known, mean = ~np.isnan(totals), np.nanmean(totals)
    if not mean > 0:
        raise InputError("the model predicts no catch in any square; check species and catch")
    scaled = totals / mean
    slope = np.diag(1.0 * known) - np.outer(np.nan_to_num(scaled), known / known.sum())
    return scaled, slope / mean


def _finish(fit: Fit, surface: Surface, weights: Array, totals: Array, covariance: Array) -> Series:
    series = flagged(fit.records, *on_log_scale(totals, covariance), fit.recipe.is_delta)
    much = (surface.filled_share(weights) > 0.25) & series.known
    return with_fit_warnings(series.flag(MUCH_FILLED, much), fit)


def _indices(
    series: dict[str, Series], surface: Surface, weights: Array, grid: pd.DataFrame | None = None
) -> Indices:
    filled = float(surface.filled_share(weights)[series[STANDARDISED].records > 0].mean())
    unknown = float(weights[:, surface.unknown].sum() / weights.sum())
    return Indices(series, pd.DataFrame() if grid is None else grid, filled, unknown)
