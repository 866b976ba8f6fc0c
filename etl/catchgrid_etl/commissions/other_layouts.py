"""The public catch and effort layouts of CCSBT, IOTC, IATTC and WCPFC."""

from collections.abc import Iterator
from dataclasses import replace

from catchgrid_etl.commissions.layout import Layout

# The flag of a file that sums over all fleets.
ALL_FLAGS = "ALL"

_CCSBT_STRATUM = {
    "year": "year",
    "period": "month",
    "flag": "countrycode",
    "lat": "latitude",
    "lon": "longitude",
}
_CCSBT_LONGLINE = Layout(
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
IOTC_EFFORT = Layout(
    "IOTC effort table",
    "IOTC",
    required={**_IOTC_CELL, "effort": "effort", "effort_unit": "effortunitcode"},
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
    optional={"school": "catchschooltypecode schooltypecode"},
    never="effort",
)
IOTC = (
    IOTC_EFFORT,
    IOTC_CATCH,
    Layout(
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
        optional={"catch_unit": "catchunits"},
        constants={"catch_unit": "t"},
        catches=(
            r"(?P<species>[a-z][a-z\d]{2,3})(?P<unit>no|mt)",
            r"(?P<species>[a-z][a-z\d]{2,3})(?P<school>fs|ls|uncl)",
        ),
        unused="igrid|qualitycode|source",
        place="cwp",
        slices_by_gear_code=True,
    ),
)

_IATTC_LONGLINE = Layout(
    "IATTC longline",
    "IATTC",
    required={"year": "year", "period": "month", "lat": "latc5", "lon": "lonc5", "effort": "hooks"},
    optional={"flag": "flag", "school": "settype"},
    constants={"flag": ALL_FLAGS, "gear": "LL", "square": "5x5", "effort_unit": "hooks"},
    catches=(r"(?P<species>[a-z]{3,4})(?P<unit>n|mt)",),
    place="centre",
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
    _IATTC_LONGLINE,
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

# No column names the gear: it shows in the effort and the species.
_WCPFC_GEARS = (
    ("longline", "LL", "hhooks", "hundred_hooks", ""),
    ("purse seine", "PS", "days", "fishing_days", "setsuna"),
    ("pole and line", "BB", "days", "fishing_days", "skjc"),
    ("driftnet", "GN", "days", "fishing_days", "albc"),
)
_WCPFC_PERIODS = (("months", "mm mon month"), ("quarter", "qtr qq quarter"))


def _wcpfc() -> Iterator[Layout]:
    for name, gear, effort, unit, marks in _WCPFC_GEARS:
        for square, suffix in (("5x5", "5"), ("1x1", "1"), ("5x5", "short")):
            yearly = Layout(
                f"WCPFC {name}",
                "WCPFC",
                required={
                    "year": "yy yr year",
                    "lat": f"lat{suffix}",
                    "lon": f"lon{suffix}",
                    "effort": effort,
                },
                optional={"flag": "flagcode flagid flag", "fleet": "fleetcode fleetid"},
                constants={
                    "flag": ALL_FLAGS,
                    "gear": gear,
                    "square": square,
                    "effort_unit": unit,
                    **({"effort2_unit": "sets"} if gear == "PS" else {}),
                },
                catches=(r"(?P<species>[a-z]{3})(?P<unit>c|n)(?P<school>una|log|[da]fad|oth)?",),
                marks=marks,
                unused="cwpgrid|qtr",
                effort2_parts="sets[a-z]+",
                place="south-west",
                period="year",
                blanks_withheld=True,
            )
            for period, header in _WCPFC_PERIODS:
                yield replace(yearly, required={**yearly.required, "period": header}, period=period)
            yield yearly


TASK2 = (*CCSBT, *IOTC, *IATTC, *_wcpfc())
