"""Findings about one flag or fleet.

How much of a result they touch is known only once every fleet has been raised. Until then each
says how much of its own fleet's years it touches.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

from catchgrid_etl.findings import Finding, Status
from catchgrid_etl.harmonise.strata import Fleet


@dataclass(frozen=True, kw_only=True)
class FleetFinding(Finding):
    """A finding, and the fleet that it is about.

    Attributes:
        flag: The flag's code.
        fleet: As in `Fleet`; None if it is about all of the flag's fleets.
        region: As in `Fleet`; None if it is about all regions.
        year: The one year that it is about, whose row of the result then carries it as a
            warning. None if it is about something that spans the years, such as a model.
        share_by_year: How much of the fleet's year it touches, from 0 to 1, for each year.
    """

    flag: str
    fleet: str | None = None
    region: str | None = None
    year: int | None = None
    share_by_year: Mapping[int, float] = field(default_factory=dict)

    def is_about(self, fleet: Fleet) -> bool:
        return (
            self.flag == fleet.flag
            and self.fleet in (None, fleet.fleet)
            and self.region in (None, fleet.region)
        )


def fleet_finding(
    code: str,
    status: Status,
    fleet: Fleet,
    detail: str,
    *,
    mend: str = "",
    share_by_year: Mapping[int, float] | None = None,
    name: str = "",
) -> FleetFinding:
    """Make a finding that spans a fleet's years. The arguments are fields of `FleetFinding`."""
    return FleetFinding(
        code,
        status,
        _with_region(detail, fleet),
        subject=subject_of(fleet),
        mend=mend,
        name=name,
        flag=fleet.flag,
        fleet=fleet.fleet,
        region=fleet.region or None,
        share_by_year=share_by_year or {},
    )


def year_warning(
    code: str,
    fleet: Fleet,
    year: int,
    detail: str,
    *,
    mend: str,
    share: float = 1.0,
    rows: int | None = None,
    name: str = "",
) -> FleetFinding:
    """Make a warning about one year of a fleet, of which it touches `share`.

    A fleet whose region is empty stands for all regions. The other arguments are those of
    `Finding`.
    """
    year = int(year)
    return FleetFinding(
        code,
        "warn",
        _with_region(detail, fleet),
        subject=subject_of(fleet),
        mend=mend,
        years=(year,),
        rows=rows,
        name=name,
        flag=fleet.flag,
        fleet=fleet.fleet,
        region=fleet.region or None,
        year=year,
        share_by_year={year: float(share)},
    )


def subject_of(fleet: Fleet) -> str:
    """Name a fleet as the subject of a finding."""
    return f"{fleet.flag} {fleet.fleet}".strip()


def _with_region(detail: str, fleet: Fleet) -> str:
    """Name the Mediterranean. Most fishing is in the Atlantic, which goes without saying."""
    return f"(Mediterranean) {detail}" if fleet.region == "mediterranean" else detail
