"""The layouts of nominal catch: ICCAT's, the other commissions' and the Global Tuna Atlas."""

from dataclasses import replace

from catchgrid_etl.commissions import iccat
from catchgrid_etl.commissions.layout import FileLayout

_TONNES = {"catch_unit": "t"}

IOTC = FileLayout(
    "IOTC nominal catch",
    "IOTC",
    required={
        "year": "year",
        "area": "fishinggroundcode",
        "flag": "fleetcode",
        "gear": "gearcode",
        "species": "speciescode",
        "catch": "catch",
    },
    optional={"gear_group": "fisherygroupcode", "catch_type": "fatetypecode"},
    constants=_TONNES,
    # IOTC's table of catch by cell and month has all the columns above.
    never="monthstart",
    unused=".*",
)

WCPFC = FileLayout(
    "WCPFC yearbook catch",
    "WCPFC",
    required={
        "year": "yy year",
        "flag": "flagcode flag",
        "gear": "gearcode gear",
        "species": "spcode",
        "catch": "spmt",
    },
    optional={"fleet": "fleetcode fleet"},
    constants=_TONNES,
    unused=".*",
)

IATTC = FileLayout(
    "IATTC catch by flag and gear",
    "IATTC",
    required={
        "year": "anoyear aoyear",
        "flag": "banderaflag",
        "gear": "artegear",
        "species": "especiesspecies",
        "catch": "t",
    },
    constants=_TONNES,
)

CCSBT_BY_GEAR = FileLayout(
    "CCSBT global catch",
    "CCSBT",
    required={"year": "calendaryear", "flag": "flagcode flag", "gear": "gear", "catch": "catchmt"},
    constants={**_TONNES, "species": "SBF"},
    never="ocean",
)
CCSBT_BY_OCEAN = replace(
    CCSBT_BY_GEAR,
    name="CCSBT global catch by ocean",
    required={**CCSBT_BY_GEAR.required, "area": "ocean"},
    never="",
)

# It has no one source: each row names its commission.
ATLAS = FileLayout(
    "Global Tuna Atlas",
    None,
    required={
        "commission": "sourceauthority",
        "start": "timestart",
        "flag": "fishingfleet",
        "gear": "geartype",
        "species": "species",
        "catch": "measurementvalue",
        "catch_unit": "measurementunit",
    },
    optional={"end": "timeend", "stock": "geographicidentifier", "catch_type": "measurementtype"},
    unused=".*",
)

# ICCAT's come last, as they ask the least of a header.
TASK1 = (IOTC, WCPFC, IATTC, CCSBT_BY_GEAR, CCSBT_BY_OCEAN, ATLAS, *iccat.TASK1)
