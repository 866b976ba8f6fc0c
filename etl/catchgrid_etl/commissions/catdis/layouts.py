"""The layouts of CATDIS: with a grid code, or with a quadrant and corner."""

from dataclasses import replace

from catchgrid_etl.commissions.layout import FileLayout

_FLAG = "flagcode flagnameen flagname flag"
_GEAR = "geargroup geargroupcode geargrpcode geargrp"
_FIELDS = {
    "year": "year yearc",
    "flag_name": _FLAG,
    "any_flag": _FLAG,
    "gear_group": _GEAR,
    "any_gear": _GEAR,
    "species": "species speciescode",
    "catch": "catch catcht",
}
_BY_CODE = FileLayout(
    "ICCAT CATDIS",
    "ICCAT",
    required={**_FIELDS, "square": "grid cwpcode"},
    optional={
        "quarter": "quarter trimester",
        "fleet": "fleet fleetcode",
        "school": "schooltype",
        "stock": "stock",
        "sampling_area": "samplingarea sampareacode",
    },
    constants={"catch_unit": "t"},
    never="effort",
    unused="decade|grid(centroid)?(lon|lat)|quadid|lat5|lon5|ylat5ctoid|xlon5ctoid",
    place="cwp",
)
_BY_QUADRANT = replace(
    _BY_CODE,
    name="ICCAT CATDIS by quadrant",
    required={**_FIELDS, "quadrant": "quadid", "lat": "lat5", "lon": "lon5"},
    place="quadrant",
)
CATDIS = (_BY_CODE, _BY_QUADRANT)
