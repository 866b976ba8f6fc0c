"""The columns that a logbook, market or TAC file may have: their names, units and bounds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Reads = Literal["text", "number", "whole", "month", "season", "date", "time", "position", "hours"]

POUND_KG = 0.45359237
WEIGHTS = {"kg": 1.0, "g": 0.001, "t": 1000.0, "lb": POUND_KG, "short_ton": 2000 * POUND_KG}
_HOURS = {"h": 1.0, "min": 1 / 60, "s": 1 / 3600, "day": 24.0}
_METRES = {"m": 1.0, "fathom": 1.8288, "ft": 0.3048}
_MILES = {"nm": 1.0, "km": 1 / 1.852, "m": 1 / 1852}
# The sign of a position that is filed without one. "ddmm" is degrees and minutes run together.
_EASTINGS = {"degrees": 1.0, "degrees_west": -1.0, "ddmm": 1.0, "ddmm_west": -1.0}
_NORTHINGS = {"degrees": 1.0, "degrees_south": -1.0, "ddmm": 1.0, "ddmm_south": -1.0}

UNIT_SPELLINGS = {
    spelling: unit
    for unit, spellings in {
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
    }.items()
    for spelling in spellings.split()
}


@dataclass(frozen=True)
class Field:
    """A column that catchgrid understands.

    `aliases` are other headers that can mean nothing else. `hints` are headers that may mean it,
    or leave the unit open: they are only suggested in a starter map. `units` gives the factor
    from each unit to the first.
    """

    name: str
    reads: Reads
    aliases: str = ""
    hints: str = ""
    units: Mapping[str, float] = field(default_factory=dict)
    bounds: tuple[float, float] = (-math.inf, math.inf)


@dataclass(frozen=True)
class Layout:
    """A kind of file. It needs one field of each group in `required`."""

    kind: str
    fields: tuple[Field, ...]
    required: tuple[tuple[str, ...], ...]

    @property
    def by_name(self) -> dict[str, Field]:
        return {each.name: each for each in self.fields}

    @property
    def has_catches(self) -> bool:
        """Whether the file may give a column to each species."""
        return "catch_kg" in self.by_name


def _longitude(name: str, aliases: str, hints: str) -> Field:
    return Field(name, "position", aliases, hints, _EASTINGS, (-180, 360))


def _latitude(name: str, aliases: str, hints: str) -> Field:
    return Field(name, "position", aliases, hints, _NORTHINGS, (-90, 90))


YEARS = (1800, 2199)
CATCH = Field("catch_kg", "number", "le_kg weight_kg", "catch weight kg wt", WEIGHTS, (0, math.inf))
_SPECIES = Field("species", "text", "species_code le_spe", "spp sp taxon common_name name type")
_YEAR = Field("year", "whole", "", "yr fyear", bounds=YEARS)
_MONTH = Field("month", "month", "", "mon mm", bounds=(1, 12))
_DAY = Field("day", "whole", "", "dd", bounds=(1, 31))

LOGBOOK = Layout(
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
        Field("depth_m", "number", "", "depth dep fdep z bottom_depth avg_depth", _METRES),
        Field("duration_h", "hours", "", "duration hours effort eff hauldur tow_time", _HOURS),
        Field("distance_nm", "number", "", "distance dist", _MILES),
        Field("period", "text", "day_night", "dn time_of_day"),
        Field("zone", "text", "le_div", "area region stratum"),
        _SPECIES,
        CATCH,
    ),
    required=(("date", "year"), ("catch_kg",)),
)

MARKET = Layout(
    "market",
    (
        Field("date", "date", "sale_date", "sold"),
        _YEAR,
        _MONTH,
        _DAY,
        _SPECIES,
        Field("kg", "number", "weight_kg", "weight volume quantity", WEIGHTS, (0, math.inf)),
        Field(
            "price",
            "number",
            "price_per_kg",
            "avg_price mean_price unit_price",
            {f"per_{unit}": 1 / kg for unit, kg in WEIGHTS.items()},
        ),
        Field("value", "number", "", "revenue amount total kr eur usd"),
    ),
    required=(("date", "day"), ("species",), ("kg",), ("price", "value")),
)

TAC = Layout(
    "tac",
    (
        Field("year", "season", "", "yr season", bounds=YEARS),
        _SPECIES,
        Field(
            "tac_t",
            "number",
            "tac_tonnes",
            "tac quota tacc tonnes",
            {"t": 1.0} | {unit: kg / 1000 for unit, kg in WEIGHTS.items()},
            (0, math.inf),
        ),
    ),
    required=(("year",), ("species",), ("tac_t",)),
)
