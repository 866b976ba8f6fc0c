"""ICCAT's layouts. The first that fits a header is taken."""

from dataclasses import replace

from catchgrid_etl.commissions.layout import FileLayout

# Each of our fields, and the headers that ICCAT has used for it.
_FLEET = {
    "flag": "flagcode",
    "flag_name": "flagnameen flagname flag",
    "fleet": "fleetcode fleet",
    "gear_group": "geargroupcode geargrpcode geargrp",
    "gear": "gearcode",
}
# No one column for the flag or the gear is required, but there must be some column for each.
_ANY_FLAG = "flagcode flagnameen flagname flag fleetcode"
_ANY_GEAR = "geargroupcode geargrpcode geargrp gearcode"

_TASK1_AREAS = {
    "region": "region",
    "stock": "stockareacode stock",
    "sampling_area": "samplingareacode sampareacode",
    "area": "areacode area",
}
_TASK1 = {
    "year": "year yearc",
    "species": "speciescode species",
    "any_flag": _ANY_FLAG,
    "any_gear": _ANY_GEAR,
    "any_area": " ".join(_TASK1_AREAS.values()),
}
_TASK1_EXPORT = FileLayout(
    "ICCAT Task I export",
    "ICCAT",
    required={**_TASK1, "catch": "catch", "catch_unit": "catchunitcode"},
    optional={
        **_FLEET,
        **_TASK1_AREAS,
        "catch_type": "catchtypecode datatype catchtype",
        "record": "strataid recid",
    },
    unused=".*",
)
# A catch column is named for its species: YFT, oSmt (other small tunas), Rest.
_SPECIES = r"(?P<species>[a-z]{3}|o[a-z]{3}|rest)"
TASK1 = (
    _TASK1_EXPORT,
    replace(
        _TASK1_EXPORT,
        name="ICCAT Task I workbook",
        required={**_TASK1, "catch": "qtyt"},
        constants={"catch_unit": "t"},
    ),
    replace(
        _TASK1_EXPORT,
        name="ICCAT Task I export, wide",
        required={
            **{name: headers for name, headers in _TASK1.items() if name != "species"},
            "catch_unit": "catchunitcode",
        },
        optional={**_TASK1_EXPORT.optional, "total": "total grandtotal tot sum all"},
        catches=(_SPECIES,),
        never="speciescode species lat lon",
        unused="(cpc|party|quality|fishingzone|dataset|total).*|decade|status",
    ),
)

_RECORD = {
    **_FLEET,
    "series": "datasetid dsetid",
    "record": "strataid",
    "series_type": "datasettypecode dsettypeid dsettype",
    "school": "fishingmodecode schooltypecode fishmode",
    "effort2": "secondaryeffort eff2",
    "effort2_unit": "secondaryeffortunitcode eff2type",
}
_STRATUM = {
    "year": "year yearc",
    "period": "timeperiodcode timeperiodid",
    "square": "squaretypecode geostratacode",
    "quadrant": "quadrantcode quadid",
    "lat": "lat",
    "lon": "lon",
    "effort": "primaryeffort eff1",
    "effort_unit": "primaryeffortunitcode eff1type",
    "any_flag": _ANY_FLAG,
    "any_gear": _ANY_GEAR,
}
_CATCH_UNIT = {"catch_unit": "catchunitcode catchunit"}
_WIDE = FileLayout(
    "ICCAT Task II export",
    "ICCAT",
    required={**_STRATUM, **_CATCH_UNIT},
    optional=_RECORD,
    catches=(_SPECIES,),
    unused=r"timeperiodtypecode|cwpgridcode|fleet(id|name)|flagid|filetypecode|(party)?status.*"
    r"|cpc.*|party.*|decade|xlon|ylat|eff[3-5](type)?|total.*",
    place="quadrant",
    period="iccat",
    repeats_effort=True,
)
TASK2 = (
    replace(
        _WIDE,
        name="ICCAT Task II export, long",
        required={**_WIDE.required, "species": "speciescode species", "catch": "catch"},
        catches=(),
    ),
    replace(_WIDE, name="ICCAT Task II Access table", marks="timeperiodid"),
    _WIDE,
    replace(
        _WIDE,
        name="ICCAT Task II by school, in rows",
        required=_STRATUM,
        marks="fishmode",
        constants={"catch_unit": "kg"},
    ),
    replace(
        _WIDE,
        name="ICCAT Task II by school, in columns",
        required=_STRATUM,
        catches=(r"(?P<species>[a-z]{3})(?P<school>fd|fs)",),
        constants={"catch_unit": "kg"},
    ),
    FileLayout(
        "ICCAT Task II long table",
        "ICCAT",
        required={
            "year": "year yearc",
            "period": "month timeperiodid",
            "lat": "latitude",
            "lon": "longitude",
            "effort": "eff1",
            "effort_unit": "eff1type",
            "species": "species",
            "catch": "measuredcatch",
            "any_flag": _ANY_FLAG,
            "any_gear": _ANY_GEAR,
            **_CATCH_UNIT,
        },
        optional={**_RECORD, "square": "squaretypecode"},
        unused=".*",
        place="centre",
        period="iccat",
        repeats_effort=True,
    ),
)
