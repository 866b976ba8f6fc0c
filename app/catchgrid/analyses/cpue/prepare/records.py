"""The records that an analysis works on, with an account of those that it has left out."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from catchgrid.analyses.cpue.model.terms import OTHER_CATCH
from catchgrid.analyses.shared.losses import RuleLoss, count_years
from catchgrid.runner.analysis import Screened
from catchgrid_etl.arrays import Mask
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding

# As a measure of effort, this counts each record as one.
PER_RECORD = "records"
# The columns of Task II that tell what a fleet files at one time, and so in one way.
SUBMISSION = ["flag", "fleet", "series", "filed_year"]
_EFFORT_WORDS = {"duration_h": "hour", "distance_nm": "nautical mile", "hooks": "hook"}


@dataclass
class CpueRecords:
    """A logbook's shots or Task II strata. Each step narrows `frame` and adds to the lists.

    Attributes:
        frame: A row for each record, with `year`, `CATCH`, `EFFORT`, the covariates, and
            `OTHER_CATCH` columns for the species that were read. A catch of NaN is above zero, but
            was not measured.
        species: The code of the species whose index is wanted.
        catch_unit: "kg" or "number".
        effort_unit: A logbook's column of effort, a Task II unit, or `PER_RECORD`.
        is_public: Whether they are Task II strata, which name no vessels.
        year_starts: The month in which each `year` starts.
        losses: What each rule removed from each year.
        screening: How many records each rule removed.
        findings: What has been found while reading and preparing them.
        removed_shots: Rows of `result.removed_shot`, in pieces.
    """

    frame: pd.DataFrame
    species: str
    catch_unit: str = "kg"
    effort_unit: str = "duration_h"
    is_public: bool = False
    year_starts: int = 1
    losses: list[RuleLoss] = field(default_factory=list)
    screening: list[Screened] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    removed_shots: list[pd.DataFrame] = field(default_factory=list)

    @property
    def rate_unit(self) -> str:
        """The unit of a catch rate, such as "kg per hour"."""
        per = _EFFORT_WORDS.get(self.effort_unit, f"unit of {self.effort_unit}")
        return f"{self.catch_unit} per {per}"

    def keep(
        self,
        rule: str,
        kept: "Mask | pd.Series[bool]",
        *,
        is_choice: bool = False,
        blank: str = "",
        is_reported: bool = False,
    ) -> None:
        """Keep only some records, and account for the rest under the name of a rule.

        The other arguments are as in `RuleLoss`.
        """
        left = int(kept.sum())
        if not left:
            raise InputError(
                f'The rule "{rule}" removes the last {len(self.frame):,} records; '
                "change the analysis."
            )
        self.screening.append(Screened(self.species, rule, len(self.frame) - left, left))
        gone = self.frame[~kept]
        self.list_removed(rule, gone)
        if len(gone):
            before = count_years(self.frame["year"])
            removed = count_years(gone["year"], before.index)
            self.losses.append(RuleLoss(rule, before, removed, is_choice, blank, is_reported))
        self.frame = self.frame[kept]

    def keep_values(self, column: str, values: Sequence[object]) -> None:
        """Keep the records that have one of some values in a column."""
        rule = f"{column} is {', '.join(map(str, values))}"
        self.keep(rule, self.frame[column].isin(values), is_choice=True)

    def list_removed(self, rule: str, rows: pd.DataFrame) -> None:
        """List rows as removed by a rule, if they are shots and so can be traced to a file."""
        if "load_id" in rows:
            shots = rows[["id", "load_id", "line", "shot_id"]].rename(columns={"id": "shot"})
            self.removed_shots.append(shots.assign(rule=rule))

    def catches(self) -> pd.DataFrame:
        """Give a column of catch for each species that was read, under its code in capitals."""
        names = [name for name in self.frame if str(name).startswith(OTHER_CATCH)]
        return self.frame[names].rename(columns=lambda name: name.removeprefix(OTHER_CATCH))
