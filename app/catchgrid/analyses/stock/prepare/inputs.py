"""A stock's data as loaded, and the account of what became of them."""

from dataclasses import dataclass, field

import pandas as pd

from catchgrid.runner.analysis import Screened
from catchgrid_etl.arrays import Index, Mask
from catchgrid_etl.findings import Finding

# The subject, in pub.checks, of every finding about what the model was given.
INPUTS = "inputs"


@dataclass(frozen=True)
class StockInputs:
    """One frame for each `clean.stock_*` view; a source that was not loaded is an empty frame."""

    catch: pd.DataFrame  # fishery, year, tonnes
    growth: pd.DataFrame  # year, season, age, length_cm, sd_cm
    index: pd.DataFrame  # source, series, year, value, sd, adjust
    frequency: pd.DataFrame  # measure, fishery, year, sample_size, min_age, max_age, bin, share
    scenario: pd.DataFrame  # scenario, variant, year, multiplier
    covariance: pd.DataFrame  # year, other_year, covariance
    tag_release: pd.DataFrame  # year, age, tagger, released, retained, shedding
    tag_return: pd.DataFrame  # release_year, release_age, tagger, year, returned
    tag_reporting: pd.DataFrame  # year, age, rate
    unaccounted: pd.DataFrame  # fishery, year, tonnes
    gene_tag: pd.DataFrame  # year, age, scan_year, released, scanned, matches


@dataclass
class InputAccount:
    """Gathers, while a model is prepared, what had to be assumed and what was left out."""

    findings: list[Finding] = field(default_factory=list)
    screened: list[Screened] = field(default_factory=list)

    def keep(
        self, rows: pd.DataFrame, kept: "Mask | pd.Series[bool]", subject: str, rule: str
    ) -> pd.DataFrame:
        """Return the rows that are `kept`, and count any others as removed by `rule`."""
        remaining: pd.DataFrame = rows[kept]
        removed = len(rows) - len(remaining)
        if removed:
            self.screened.append(Screened(subject, rule, removed, len(remaining)))
        return remaining

    def drop_all(self, rows: pd.DataFrame, subject: str, rule: str) -> pd.DataFrame:
        """Return none of the rows, and count them as removed by `rule`."""
        return self.keep(rows, pd.Series(False, rows.index), subject, rule)

    def in_use(self, rows: pd.DataFrame, subject: str, use: bool, years: Index) -> pd.DataFrame:
        """Return a source's rows in the model's `years`, or none if its `use` key is false."""
        if not use:
            return self.drop_all(rows, subject, "switched off")
        return self.keep(rows, rows["year"].isin(years), subject, "outside the model's years")
