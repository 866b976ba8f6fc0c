"""An index by year on the log scale, with its covariance, and the ways to rescale it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.errors import InputError

Z_95 = 1.959963984540054
NO_DATA, ALL_ZERO, NO_ZEROS = "no data", "all catches zero", "no zero catches"
NOT_ESTIMABLE, FEW_CATCHES = "not estimable", "fewer than 10 records with catch"
OUT_OF_LINE = "ten times off nearby years"
_FEW, _NEIGHBOURS = 10, 6


@dataclass(frozen=True)
class Series:
    """`log` is NaN in a year without an estimate and -inf where the estimate is zero."""

    years: Index
    log: Array
    covariance: Array
    records: Index
    warnings: tuple[str, ...]

    @property
    def known(self) -> Mask:
        return np.isfinite(self.log)

    @property
    def value(self) -> Array:
        return np.exp(self.log)

    @property
    def se_log(self) -> Array:
        return np.where(self.known, np.sqrt(np.maximum(self.covariance.diagonal(), 0)), np.nan)

    def canonical(self) -> Self:
        """Geometric mean 1, so that every year has an error (Francis 1999)."""
        return self._relative(self.known / max(self.known.sum(), 1))

    def relative_to(self, year: int) -> Self:
        """1 in the base year, with variance var + var_base - 2 cov (Vignaux 1994)."""
        base = (self.years == year) & self.known
        if not base.any():
            listed = ", ".join(map(str, self.years[self.known]))
            raise InputError(f"base_year is {year}, which has no estimate; choose from {listed}")
        return self._relative(base.astype(float))

    def mean_one(self) -> Self:
        """Arithmetic mean 1 over the years that have an estimate."""
        value = np.where(self.known, self.value, 0)
        return self._relative(value / value.sum(), float(np.log(np.nanmean(self.value))))

    def times(self, factors: Array) -> Self:
        return replace(self, log=self.log + np.log(factors))

    def warn(self, text: str, where: Mask | None = None) -> Self:
        where = np.ones(len(self.years), dtype=bool) if where is None else where
        warnings = [
            "; ".join(filter(None, (old, text))) if hit else old
            for old, hit in zip(self.warnings, where, strict=True)
        ]
        return replace(self, warnings=tuple(warnings))

    def frame(self) -> pd.DataFrame:
        value, se = self.value, self.se_log
        return pd.DataFrame(
            {
                "year": self.years,
                "value": value,
                "se_log": se,
                "lo": value * np.exp(-Z_95 * se),
                "hi": value * np.exp(Z_95 * se),
                "records": self.records,
                "warning": [warning or None for warning in self.warnings],
            }
        )

    def _relative(self, weights: Array, level: float | None = None) -> Self:
        """Divide by a level whose logarithm has the gradient `weights`."""
        if level is None:
            level = float(weights[self.known] @ self.log[self.known])
        contrast = np.eye(len(weights)) - weights
        covariance = np.where(np.outer(self.known, self.known), self.covariance, 0)
        return replace(self, log=self.log - level, covariance=contrast @ covariance @ contrast.T)


def year_span(records: pd.DataFrame) -> Index:
    """Every year from the first to the last, so that a gap gets a row."""
    return np.arange(records["year"].min(), records["year"].max() + 1)


def year_totals(records: pd.DataFrame, years: Index, values: Array | None = None) -> Array:
    position = records["year"].to_numpy(dtype=int) - years[0]
    return np.bincount(position, values, len(years)).astype(float)


def flagged(
    records: pd.DataFrame, log: Array, covariance: Array, wants_zeros: bool = False
) -> Series:
    """A series over the records' years, with a warning on each year that is not ordinary."""
    years = year_span(records)
    count = year_totals(records, years)
    caught = year_totals(records, years, np.where(records[CATCH] > 0, 1.0, 0.0))
    # A year with catch is never an estimate of zero, whatever limit its coefficient has reached.
    log = np.where((count > 0) & (np.isfinite(log) | (caught == 0)), log, np.nan)
    series = Series(years, log, covariance, count.astype(int), ("",) * len(years))
    return (
        series.warn(NO_DATA, count == 0)
        .warn(ALL_ZERO, (count > 0) & (caught == 0))
        .warn(NO_ZEROS, (count > 0) & (caught == count) & wants_zeros)
        .warn(NOT_ESTIMABLE, (caught > 0) & ~np.isfinite(log))
        .warn(FEW_CATCHES, (caught > 0) & (caught < _FEW))
        .warn(OUT_OF_LINE, _out_of_line(log))
    )


def _out_of_line(log: Array) -> Mask:
    """Stocks seldom jump tenfold in a year, but a catch filed in the wrong unit does."""
    known, found = np.flatnonzero(np.isfinite(log)), np.zeros(len(log), dtype=bool)
    for at in known if len(known) > 2 else ():
        nearest = known[np.argsort(np.abs(known - at), kind="stable")[: _NEIGHBOURS + 1]]
        found[at] = abs(log[at] - np.median(log[nearest])) > np.log(10)
    return found


def nominal(records: pd.DataFrame) -> Series:
    """Each year's total catch over its total effort, with a ratio estimator's variance."""
    years = year_span(records)
    catch, effort = records[CATCH].to_numpy(dtype=float), records[EFFORT].to_numpy(dtype=float)
    count, total = year_totals(records, years), year_totals(records, years, catch)
    with np.errstate(divide="ignore", invalid="ignore"):
        rate = total / year_totals(records, years, effort)
        residual = catch - rate[records["year"].to_numpy(dtype=int) - years[0]] * effort
        variance = year_totals(records, years, residual**2) / total**2 * count / (count - 1)
        # One record cannot show its own spread; a CV of 1 keeps it from looking exact.
        variance = np.where(count > 1, variance, 1.0)
        return flagged(records, np.log(rate), np.diag(np.nan_to_num(variance)))
