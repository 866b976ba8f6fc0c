"""The columns that a logbook, market or TAC file may have: their names, units and bounds.

Aliases that start with le_ or ve_ are those of the EFLALO format.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

# How a field's cells are read; `cells.EXPECTED` says what each way accepts.
Reads = Literal["text", "number", "whole", "month", "season", "date", "time", "position", "hours"]

# What to multiply a value in each unit by, to have it in ours, which comes first.
_POUND_KG = 0.45359237
_TO_KG = {"kg": 1.0, "g": 0.001, "t": 1000.0, "lb": _POUND_KG, "short_ton": 2000 * _POUND_KG}
_TO_TONNES = {"t": 1.0} | {unit: kg / 1000 for unit, kg in _TO_KG.items()}
_TO_PER_KG = {f"per_{unit}": 1 / kg for unit, kg in _TO_KG.items()}
_TO_HOURS = {"h": 1.0, "min": 1 / 60, "s": 1 / 3600, "day": 24.0}
_TO_METRES = {"m": 1.0, "fathom": 1.8288, "ft": 0.3048}
_TO_NAUTICAL_MILES = {"nm": 1.0, "km": 1 / 1.852, "m": 1 / 1852}
# The sign of a position that is filed without one. "ddmm" is degrees and minutes run together.
_TO_EAST = {"degrees": 1.0, "degrees_west": -1.0, "ddmm": 1.0, "ddmm_west": -1.0}
_TO_NORTH = {"degrees": 1.0, "degrees_south": -1.0, "ddmm": 1.0, "ddmm_south": -1.0}

_OTHER_SPELLINGS = {
    "kg": "kgs kilogram kilograms",
    "g": "gram grams",
    "t": "tonne tonnes mt",
    "lb": "lbs pound pounds",
    "h": "hr hrs hour hours",
    "min": "mins minute minutes",
    "s": "sec second seconds",
    "day": "d days",
    "m": "metre metres meter meters",
    "fathom": "fathoms fm ftm",
    "ft": "foot feet",
    "nm": "nmi",
    "degrees": "degree deg",
}
# From each other spelling of a unit to ours.
UNIT_SPELLINGS = {
    spelling: unit for unit, others in _OTHER_SPELLINGS.items() for spelling in others.split()
}

# A judgement: wide enough for any record, and narrow enough to catch a slip such as 208.
YEARS = (1800, 2199)
_NOT_NEGATIVE = (0, math.inf)


@dataclass(frozen=True)
class Field:
    """A column that catchgrid understands.

    Attributes:
        name: Ours, which ends in our unit if it has one.
        reads: How its cells are read.
        aliases: Other headers that can mean nothing else, with spaces between them.
        hints: Headers that may mean it, or that leave its unit open, likewise. They are only
            suggested, in a starter map.
        units: The factor from each unit to ours, which comes first.
        bounds: The lowest and highest value, in our unit. A row outside them is rejected.
    """

    name: str
    reads: Reads
    aliases: str = ""
    hints: str = ""
    units: Mapping[str, float] = field(default_factory=dict)
    bounds: tuple[float, float] = (-math.inf, math.inf)

    @property
    def is_whole(self) -> bool:
        return self.reads in ("whole", "month", "season")

    @property
    def stem(self) -> str:
        """The first word of the name: `depth` for `depth_m`."""
        return self.name.split("_")[0]


@dataclass(frozen=True)
class RecordLayout:
    """A kind of file. It needs one field of each group in `required`."""

    kind: str
    fields: tuple[Field, ...]
    required: tuple[tuple[str, ...], ...]

    @property
    def by_name(self) -> dict[str, Field]:
        return {each.name: each for each in self.fields}

    @property
    def text_fields(self) -> list[str]:
        return [each.name for each in self.fields if each.reads == "text"]

    @property
    def has_catches(self) -> bool:
        """Whether it is a logbook, which may have a column for each species, and covariates."""
        return "catch_kg" in self.by_name


def _longitude(name: str, aliases: str, hints: str) -> Field:
    return Field(name, "position", aliases, hints, _TO_EAST, bounds=(-180, 360))


def _latitude(name: str, aliases: str, hints: str) -> Field:
    return Field(name, "position", aliases, hints, _TO_NORTH, bounds=(-90, 90))


# A wide logbook's columns of catch are each read as this field.
CATCH = Field("catch_kg", "number", "le_kg weight_kg", "catch weight kg wt", _TO_KG, _NOT_NEGATIVE)
_SPECIES = Field("species", "text", "species_code le_spe", "spp sp taxon common_name name type")
_YEAR = Field("year", "whole", hints="yr fyear", bounds=YEARS)
_MONTH = Field("month", "month", hints="mon mm", bounds=(1, 12))
_DAY = Field("day", "whole", hints="dd", bounds=(1, 31))

LOGBOOK = RecordLayout(
    "logbook",
    (
        Field("shot_id", "text", "le_id haul_id tow_id set_id", "id eid haul tow shot event_id"),
        Field("vessel", "text", "vessel_id ve_ref ve_id", "boat ship cfv cfr vessel_name callsign"),
        Field("date", "date", "le_cdat start_date datetime", "shot_date set_date haul_date"),
        _YEAR,
        _MONTH,
        _DAY,
        Field("time", "time", "start_time le_stime", "shot_time set_time"),
        Field("end_date", "date"),
        Field("end_time", "time", "le_etime"),
        _longitude("lon", "longitude long start_lon start_longitude le_slon", "x shootlong"),
        _latitude("lat", "latitude start_lat start_latitude le_slat", "y shootlat"),
        _longitude("end_lon", "end_longitude end_long le_elon", "x2 lon2 haullong"),
        _latitude("end_lat", "end_latitude le_elat", "y2 lat2 haullat"),
        Field("ices_rectangle", "text", "le_rect", "rectangle statrec"),
        Field(
            "depth_m", "number", hints="depth dep fdep z bottom_depth avg_depth", units=_TO_METRES
        ),
        Field(
            "duration_h",
            "hours",
            hints="duration hours effort eff hauldur tow_time",
            units=_TO_HOURS,
        ),
        Field("distance_nm", "number", hints="distance dist", units=_TO_NAUTICAL_MILES),
        Field("period", "text", "day_night", "dn time_of_day"),
        Field("zone", "text", "le_div", "area region stratum"),
        _SPECIES,
        CATCH,
    ),
    required=(("date", "year"), ("catch_kg",)),
)

MARKET = RecordLayout(
    "market",
    (
        Field("date", "date", "sale_date", "sold"),
        _YEAR,
        _MONTH,
        _DAY,
        _SPECIES,
        Field("kg", "number", "weight_kg", "weight volume quantity", _TO_KG, _NOT_NEGATIVE),
        Field("price", "number", "price_per_kg", "avg_price mean_price unit_price", _TO_PER_KG),
        Field("value", "number", hints="revenue amount total kr eur usd"),
    ),
    required=(("date", "day"), ("species",), ("kg",), ("price", "value")),
)

TAC = RecordLayout(
    "tac",
    (
        Field("year", "season", hints="yr season", bounds=YEARS),
        _SPECIES,
        Field("tac_t", "number", "tac_tonnes", "tac quota tacc tonnes", _TO_TONNES, _NOT_NEGATIVE),
    ),
    required=(("year",), ("species",), ("tac_t",)),
)
