"""The public catch and effort layouts of CCSBT, IOTC, IATTC and WCPFC."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from catchgrid_etl.commissions.layout import FileLayout

# The flag of a file that sums over all fleets.
ALL_FLAGS = "ALL"

_CCSBT_STRATUM = {
    "year": "year",
    "period": "month",
    "flag": "countrycode",
    "lat": "latitude",
    "lon": "longitude",
}
_CCSBT_LONGLINE = FileLayout(
    "CCSBT longline",
    "CCSBT",
    required={**_CCSBT_STRATUM, "effort": "numberofhooks", "catch": "numberofsbtretained"},
    optional={"area": "ccsbtstatisticalarea", "target": "targetspecies", "gear": "gearcode"},
    constants={
        "gear": "LL",
        "square": "5x5",
        "effort_unit": "hooks",
        "species": "SBF",
        "catch_unit": "number",
    },
    place="north-west",
)
CCSBT = (
    _CCSBT_LONGLINE,
    replace(
        _CCSBT_LONGLINE,
        name="CCSBT surface",
        required={
            **_CCSBT_STRATUM,
            "gear": "gearcode",
            "effort": "numberofhourssearched",
            "catch": "weightkgofsbtretained",
        },
        constants={
            "square": "1x1",
            "effort_unit": "searching_hours",
            "species": "SBF",
            "catch_unit": "kg",
        },
    ),
)

_IOTC_CELL = {
    "flag": "fleetcode",
    "gear": "gearcode",
    "year": "year",
    "period": "monthstart",
    "last_month": "monthend",
    "square": "fishinggroundcode",
}
_IOTC_LABELS = {"gear_group": "fisherygroupcode", "area": "fishinggroundcode"}
IOTC_EFFORT = FileLayout(
    "IOTC effort table",
    "IOTC",
    required={**_IOTC_CELL, "effort": "effort", "effort_unit": "effortunitcode"},
    optional=_IOTC_LABELS,
    never="catch",
    unused=".*",
    place="cwp",
    slices_by_gear_code=True,
    is_half=True,
)
IOTC_CATCH = replace(
    IOTC_EFFORT,
    name="IOTC catch table",
    required={
        **_IOTC_CELL,
        "species": "speciescode",
        "catch": "catch",
        "catch_unit": "catchunitcode",
    },
    optional={**_IOTC_LABELS, "school": "catchschooltypecode schooltypecode"},
    never="effort",
)
IOTC_HALVES = (IOTC_EFFORT, IOTC_CATCH)
IOTC = (
    *IOTC_HALVES,
    FileLayout(
        "IOTC catch and effort",
        "IOTC",
        required={
            "flag": "fleet",
            "gear": "gear",
            "year": "year",
            "period": "monthstart",
            "last_month": "monthend",
            "square": "grid",
            "effort": "effort",
            "effort_unit": "effortunits",
        },
        optional={"catch_unit": "catchunits", "area": "igrid grid"},
        constants={"catch_unit": "t"},
        catches=(
            r"(?P<species>[a-z][a-z\d]{2,3})(?P<unit>no|mt)",
            r"(?P<species>[a-z][a-z\d]{2,3})(?P<school>fs|ls|uncl)",
        ),
        unused="qualitycode|source",
        place="cwp",
        slices_by_gear_code=True,
    ),
)

_IATTC_LONGLINE = FileLayout(
    "IATTC longline",
    "IATTC",
    required={"year": "year", "period": "month", "lat": "latc5", "lon": "lonc5", "effort": "hooks"},
    optional={"flag": "flag", "school": "settype"},
    constants={"flag": ALL_FLAGS, "gear": "LL", "square": "5x5", "effort_unit": "hooks"},
    catches=(r"(?P<species>[a-z]{3,4})(?P<unit>n|mt)",),
    place="centre",
    units_are_apart=True,
)
_IATTC_SETS = {"flag": ALL_FLAGS, "gear": "PS", "square": "1x1", "effort_unit": "sets"}
_IATTC_SHARKS = replace(
    _IATTC_LONGLINE,
    name="IATTC purse seine, sharks",
    required={**_IATTC_LONGLINE.required, "lat": "latc1", "lon": "lonc1", "effort": "numsets"},
    constants=_IATTC_SETS,
)
_IATTC_TUNA = replace(
    _IATTC_SHARKS,
    name="IATTC purse seine, tuna",
    catches=(r"(?P<species>[a-z]{3})",),
    constants={**_IATTC_SETS, "catch_unit": "t"},
)
IATTC = (
    replace(_IATTC_LONGLINE, is_one_of_two=True),
    replace(_IATTC_TUNA, marks="yft settype"),
    replace(
        _IATTC_TUNA,
        name="IATTC purse seine or pole and line, tuna",
        marks="yft",
        gear_from_name={r"(public|\b|_)lp|pole|bait": "BB", r"(public|\b|_)ps|seine": "PS"},
    ),
    replace(
        _IATTC_TUNA,
        name="IATTC purse seine, billfish",
        marks="bum",
        constants={**_IATTC_SETS, "catch_unit": "number"},
    ),
    _IATTC_SHARKS,
)


class _WcpfcGear(NamedTuple):
    """No column of WCPFC's names the gear. It shows in the header of effort, and in `marks`."""

    name: str
    code: str
    effort_header: str
    effort_unit: str
    marks: str


_WCPFC_GEARS = (
    _WcpfcGear("longline", "LL", "hhooks", "hundred_hooks", ""),
    _WcpfcGear("purse seine", "PS", "days", "fishing_days", "setsuna"),
    _WcpfcGear("pole and line", "BB", "days", "fishing_days", "skjc"),
    _WcpfcGear("driftnet", "GN", "days", "fishing_days", "albc"),
)
# How the headers of latitude and longitude end, and the square that this shows.
_WCPFC_SQUARES = {"5": "5x5", "1": "1x1", "short": "5x5"}
# The headers of each kind of period shorter than a year.
_WCPFC_PERIODS = {"months": "mm mon month", "quarter": "qtr qq quarter"}


def _wcpfc() -> Iterator[FileLayout]:
    """Make a layout for each gear, square and period. By year comes last, as it would fit all."""
    for gear in _WCPFC_GEARS:
        for ending, square in _WCPFC_SQUARES.items():
            yearly = _wcpfc_by_year(gear, ending, square)
            for period, headers in _WCPFC_PERIODS.items():
                required = {**yearly.required, "period": headers}
                yield replace(yearly, required=required, period=period)
            yield yearly


def _wcpfc_by_year(gear: _WcpfcGear, ending: str, square: str) -> FileLayout:
    """Make the yearly layout of one gear, whose headers of position end in `ending`."""
    constants = {
        "flag": ALL_FLAGS,
        "gear": gear.code,
        "square": square,
        "effort_unit": gear.effort_unit,
    }
    if gear.code == "PS":
        constants["effort2_unit"] = "sets"
    return FileLayout(
        f"WCPFC {gear.name}",
        "WCPFC",
        required={
            "year": "yy yr year",
            "lat": f"lat{ending}",
            "lon": f"lon{ending}",
            "effort": gear.effort_header,
        },
        optional={"flag": "flagcode flagid flag", "fleet": "fleetcode fleetid"},
        constants=constants,
        catches=(r"(?P<species>[a-z]{3})(?P<unit>c|n)(?P<school>una|log|[da]fad|oth)?",),
        marks=gear.marks,
        unused="cwpgrid|qtr",
        effort2_parts="sets[a-z]+",
        place="south-west",
        period="year",
        blanks_withheld=True,
    )


TASK2 = (*CCSBT, *IOTC, *IATTC, *_wcpfc())
