"""An abundance index by year: its values on the log scale, their covariance, and its flags.

An index has no unit, so it can be divided by any level L without changing its meaning. If g is
the gradient of log L by the log values, the covariance V becomes (I - 1g') V (I - 1g')'.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import pandas as pd

from catchgrid.analyses.shared import index_flags
from catchgrid.analyses.shared.columns import CATCH, EFFORT, is_caught, with_usual_for_unmeasured
from catchgrid.analyses.shared.index_flags import YearFlag
from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding
from catchgrid_etl.wording import year_spans

# Half the width of a normal distribution's 95% interval, in standard errors.
Z_95 = 1.959963984540054
# Stocks seldom jump by this factor in a year, but a catch filed in the wrong unit does.
_OUT_OF_LINE_FACTOR = 10
# Years that a year is compared with. A judgement: few enough to follow a steep decline.
_NEIGHBOURS = 6


@dataclass(frozen=True)
class Series:
    """An index.

    Attributes:
        years: Every year from the first to the last, gaps included.
        log: The log of each year's value: NaN without an estimate, -inf where it is zero.
        covariance: The covariance of `log`, years × years.
        records: How many records each year has.
        flags: For each reason to doubt some years, those years. Add to it with `flag`.
    """

    years: Index
    log: Array
    covariance: Array
    records: Index
    flags: Mapping[YearFlag, frozenset[int]] = field(default_factory=dict)

    @property
    def known(self) -> Mask:
        """Which years have an estimate above zero."""
        return np.isfinite(self.log)

    @property
    def value(self) -> Array:
        return np.exp(self.log)

    @property
    def se_log(self) -> Array:
        """The standard error of each year's log value; NaN where that is not known."""
        variance = np.maximum(self.covariance.diagonal(), 0)
        return np.where(self.known, np.sqrt(variance), np.nan)

    def log_in(self, years: Index) -> Array:
        """Pick the log values of some of the series' years."""
        return np.asarray(self.log[years - self.years[0]])

    def canonical(self) -> Self:
        """Rescale to a geometric mean of 1, so that every year has an error (Francis 1999)."""
        return self._divided(self.known / max(self.known.sum(), 1))

    def relative_to(self, year: int) -> Self:
        """Rescale to 1 in a base year; a variance is then var + var_base - 2 cov (Vignaux 1994)."""
        is_base = (self.years == year) & self.known
        if not is_base.any():
            choices = ", ".join(map(str, self.years[self.known]))
            raise InputError(f"base_year is {year}, which has no estimate; choose from {choices}")
        return self._divided(is_base.astype(float))

    def mean_one(self) -> Self:
        """Rescale to an arithmetic mean of 1 over the years that have an estimate."""
        value = np.where(self.known, self.value, 0)
        log_mean = float(np.log(np.nanmean(self.value)))
        return self._divided(value / value.sum(), log_mean)

    def times(self, factors: Array) -> Self:
        """Multiply each year by a factor that is taken to have no error."""
        return replace(self, log=self.log + np.log(factors))

    def flag(self, reason: YearFlag, where: Mask | None = None) -> Self:
        """Flag the years in which `where` is true, or every year, for a reason."""
        years = self.years if where is None else self.years[where]
        if not len(years):
            return self
        already = self.flags.get(reason, frozenset())
        return replace(self, flags={**self.flags, reason: already.union(years.tolist())})

    def findings(self, subject: str, name: str, weight: float = 1.0) -> list[Finding]:
        """Make a finding of each flag, whose share is that of the years that it touches.

        Args:
            subject: What the series is of, such as a species.
            name: The check's name in `pub.checks`.
            weight: This series' share of the result, if the run publishes several like it.
        """
        findings = []
        for reason, years in self.flags.items():
            when = "every year" if len(years) == len(self.years) else year_spans(years)
            finding = Finding(
                reason.code,
                reason.status,
                f"{reason.words[:1].upper()}{reason.words[1:]} in {when}.",
                subject,
                reason.mend,
                years=tuple(sorted(years)),
                rows=int(self.records[np.isin(self.years, list(years))].sum()),
                share=weight * len(years) / len(self.years),
                name=name,
            )
            findings.append(finding)
        return findings

    def frame(self) -> pd.DataFrame:
        """Lay the series out as rows of `pub.cpue_index`, with 95% intervals."""
        value = self.value
        se_log = self.se_log
        return pd.DataFrame(
            {
                "year": self.years,
                "value": value,
                "se_log": se_log,
                "lo": value * np.exp(-Z_95 * se_log),
                "hi": value * np.exp(Z_95 * se_log),
                "records": self.records,
                "warning": [self._warning(year) for year in self.years],
            }
        )

    def _warning(self, year: int) -> str | None:
        """Word a year's flags, in the order in which they were given."""
        words = [reason.words for reason, years in self.flags.items() if year in years]
        return "; ".join(dict.fromkeys(words)) or None

    def _divided(self, gradient: Array, log_level: float | None = None) -> Self:
        """Divide by a level, given the gradient of its log by the series' log values.

        Without `log_level`, it is the mean of the log values with `gradient` as the weights.
        """
        if log_level is None:
            log_level = float(gradient[self.known] @ self.log[self.known])
        contrast = np.eye(len(gradient)) - gradient
        covariance = np.where(np.outer(self.known, self.known), self.covariance, 0)
        return replace(
            self, log=self.log - log_level, covariance=contrast @ covariance @ contrast.T
        )


def with_failures(series: Series, findings: Iterable[Finding]) -> Series:
    """Flag the years that a failed check touches, so that no export can be read without it.

    Call this last, on each series that is exported, with the findings that bear on it. One that
    names no years touches them all. A year that has a flag with the finding's code already says
    so, and is not flagged twice.
    """
    for finding in findings:
        if finding.status != "fail":
            continue
        touched = set(finding.years or series.years.tolist())
        for reason, years in series.flags.items():
            if reason.code == finding.code:
                touched -= years
        words = f'failed the check "{finding.title}"'
        failure = YearFlag(finding.code, words, "fail", finding.mend)
        series = series.flag(failure, np.isin(series.years, list(touched)))
    return series


def year_span(records: pd.DataFrame) -> Index:
    """List every year from the records' first to their last, so that a gap gets a row."""
    return np.arange(records["year"].min(), records["year"].max() + 1)


def year_totals(records: pd.DataFrame, years: Index, values: Array | None = None) -> Array:
    """Sum `values`, one for each record, in each of `years`; without them, count the records."""
    position = records["year"].to_numpy(dtype=int) - years[0]
    return np.bincount(position, values, len(years)).astype(float)


def flagged(
    records: pd.DataFrame, log: Array, covariance: Array, wants_zeros: bool = False
) -> Series:
    """Make a series from estimates, with a flag on each year that is not ordinary.

    Args:
        records: What the estimates were made from, with `year` and `CATCH`.
        log: The log estimate for each year of `year_span(records)`.
        covariance: Their covariance, years × years.
        wants_zeros: Whether the model needs records without catch, as a delta model does.
    """
    years = year_span(records)
    count = year_totals(records, years)
    with_catch = year_totals(records, years, np.where(is_caught(records[CATCH]), 1.0, 0.0))
    has_records = count > 0
    has_catch = with_catch > 0
    # A year with catch is never an estimate of zero, whatever limit its coefficient has reached.
    log = np.where(has_records & (np.isfinite(log) | ~has_catch), log, np.nan)

    series = Series(years, log, covariance, count.astype(int))
    series = series.flag(index_flags.NO_DATA, ~has_records)
    series = series.flag(index_flags.ALL_ZERO, has_records & ~has_catch)
    if wants_zeros:
        series = series.flag(index_flags.NO_ZEROS, has_records & (with_catch == count))
    series = series.flag(index_flags.NOT_ESTIMABLE, has_catch & ~np.isfinite(log))
    is_thin = has_catch & (with_catch < index_flags.FEWEST_CATCHES)
    series = series.flag(index_flags.FEW_CATCHES, is_thin)
    return series.flag(index_flags.OUT_OF_LINE, _out_of_line(log))


def _out_of_line(log: Array) -> Mask:
    """Find the years that are far from the median of themselves and their nearest years."""
    is_far = np.zeros(len(log), dtype=bool)
    known = np.flatnonzero(np.isfinite(log))
    if len(known) <= 2:  # neither of two years can be called the odd one
        return is_far
    for position in known:
        by_distance = np.argsort(np.abs(known - position), kind="stable")
        nearest = known[by_distance[: _NEIGHBOURS + 1]]
        gap = abs(log[position] - np.median(log[nearest]))
        is_far[position] = gap > np.log(_OUT_OF_LINE_FACTOR)
    return is_far


def nominal(records: pd.DataFrame) -> Series:
    """Divide each year's total catch by its total effort, with a ratio estimator's variance.

    For a year of n records with the rate r, the variance of log r is
    n / (n - 1) × Σ (catch - r × effort)² / (Σ catch)².
    """
    years = year_span(records)
    catch = with_usual_for_unmeasured(records)
    effort = records[EFFORT].to_numpy(dtype=float)
    count = year_totals(records, years)
    total_catch = year_totals(records, years, catch)
    with np.errstate(divide="ignore", invalid="ignore"):
        rate = total_catch / year_totals(records, years, effort)
        residual = catch - rate[records["year"].to_numpy(dtype=int) - years[0]] * effort
        variance = year_totals(records, years, residual**2) / total_catch**2 * count / (count - 1)
        # One record cannot show its own spread; a CV of 1 keeps it from looking exact.
        variance = np.where(count > 1, variance, 1.0)
        return flagged(records, np.log(rate), np.diag(np.nan_to_num(variance)))
