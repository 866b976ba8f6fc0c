"""The years in which a fleet filed effort that could not be put in the analysis's unit."""

from typing import NamedTuple

import pandas as pd

from catchgrid_etl.harmonise.effort_factors import NO_FACTOR
from catchgrid_etl.harmonise.fleet_findings import FleetFinding, year_warning
from catchgrid_etl.harmonise.strata import FLEET, CatchRecords, Fleet

MEND = "Give `factors` for those units, or set `unit` to one that the fleet files."


class UnconvertedYear(NamedTuple):
    """A fleet's strata of one year for whose units there is no factor.

    Attributes:
        units: Those units, in words.
        kg: Their catch of the raising species.
        share: Their share of the year's catch or, if there is none, of its strata.
    """

    fleet: Fleet
    year: int
    units: str
    strata: int
    kg: float
    share: float

    def warning(self, unit: str) -> FleetFinding:
        detail = (
            f"Effort in {self.units} ({self.strata:,} strata) cannot be converted to {unit}, "
            "and is not in the reported effort."
        )
        return year_warning(
            "effort-not-converted",
            self.fleet,
            self.year,
            detail,
            mend=MEND,
            share=self.share,
            rows=self.strata,
        )


def unconverted_years(records: CatchRecords, conversions: pd.DataFrame) -> list[UnconvertedYear]:
    """List the fleets' years that lost effort, given the results of `to_one_unit`."""
    failed = conversions[conversions["source"] == NO_FACTOR.evidence]
    if failed.empty:
        return []
    rows = records.rows.assign(kg=records.kg.sum(axis=1))
    unit = rows["effort_unit"].fillna(rows["effort2_unit"])
    has_no_factor = pd.MultiIndex.from_arrays([rows["flag"], unit]).isin(
        pd.MultiIndex.from_frame(failed[["flag", "from_unit"]])
    )
    rows = rows.assign(unit=unit, lost=has_no_factor & (rows["effort"] == 0))
    years = []
    of_those_flags = rows[rows["flag"].isin(failed["flag"])]
    for (*fleet, year), filed in of_those_flags.groupby([*FLEET, "year"], observed=True):
        lost = filed[filed["lost"]]
        if len(lost):
            kg = float(lost["kg"].sum())
            share = kg / filed["kg"].sum() if filed["kg"].any() else len(lost) / len(filed)
            units = ", ".join(sorted(lost["unit"].unique()))
            of_fleet = Fleet(*map(str, fleet))
            years.append(UnconvertedYear(of_fleet, int(str(year)), units, len(lost), kg, share))
    return years
