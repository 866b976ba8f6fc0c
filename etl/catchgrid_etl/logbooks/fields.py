"""The columns that a logbook, market or TAC file may have: their names, units and bounds.

Aliases that start with le_ or ve_ are those of the EFLALO format.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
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

_FORMS = {"date": ("yymmdd", "ddmmyy", "mmddyy"), "time": ("hh.mm", "h")}

_OTHER_SPELLINGS = {
    "kg": "kgs kilogram kilograms",
    "g": "gram grams",
    "t": "tonne tonnes mt",
    "lb": "lbs pound pounds",
    "h": "hr hrs hour hours",
    "min": "mins minute minutes",
    "s": "sec secs second seconds",
    "day": "d days",
    "m": "metre metres meter meters",
    "fathom": "fathoms fm ftm",
    "ft": "foot feet",
    "nm": "nmi nmile nautical_mile nautical_miles",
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
        hints: Headers, or words in one, that may mean it or leave its unit open; the likeliest
            first. They are only suggested, in a starter map.
        units: The factor from each unit to ours, which comes first.
        bounds: The lowest and highest value, in our unit. A row outside them is rejected.
        plain: Headers that so plainly mean it that a load does not pass over them in silence.
        is_amount: Whether it says how much was caught, sold, paid or allowed, so that a map's
            `unknown` applies to it.
    """

    name: str
    reads: Reads
    aliases: str = ""
    hints: str = ""
    units: Mapping[str, float] = field(default_factory=dict)
    bounds: tuple[float, float] = (-math.inf, math.inf)
    plain: str = ""
    is_amount: bool = False

    @property
    def forms(self) -> tuple[str, ...]:
        """The ways of writing it that are read only if a map's `[units]` names them."""
        return _FORMS.get(self.reads, ())

    def unit_called(self, spelling: str) -> str | None:
        """Find which of `units` a file means by "Feet" or "USD/lb"; None if it is none of them."""
        above, per, below = spelling.strip().lower().rpartition("/")
        unit = UNIT_SPELLINGS.get(below, below)
        unit = f"per_{unit}" if above and per else unit
        return unit if unit in self.units else None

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
    def is_logbook(self) -> bool:
        """Whether it is a table of a logbook, whose other columns are covariates."""
        return self.kind == "logbook"

    @property
    def has_catches(self) -> bool:
        """Whether it holds a logbook's catches, perhaps with a column for each species."""
        return "catch_kg" in self.by_name


def _longitude(name: str, aliases: str, hints: str) -> Field:
    hints += " lon long longitude longitud lng lengde lengdegrad lange laenge"
    return Field(name, "position", aliases, hints, _TO_EAST, bounds=(-180, 360))


def _latitude(name: str, aliases: str, hints: str) -> Field:
    hints += " lat latitude latitud bredde breddegrad breite"
    return Field(name, "position", aliases, hints, _TO_NORTH, bounds=(-90, 90))


def _amount(name: str, aliases: str, hints: str, units: Mapping[str, float]) -> Field:
    return Field(name, "number", aliases, hints, units, _NOT_NEGATIVE, is_amount=True)


# A wide logbook's columns of weights and of counts are each read as one of these.
CATCH = _amount(
    "catch_kg",
    "le_kg weight_kg",
    "weight wt wgt kg rundvekt vekt peso poids gewicht catch captura capture fang fangst",
    _TO_KG,
)
COUNT = _amount(
    "catch_number",
    "catch_numbers catch_count number_caught",
    "total_no total_number number numbers count number_at_length antall anzahl",
    {},
)
_SPECIES = Field(
    "species",
    "text",
    "species_code le_spe",
    "art name type",
    plain="spp sp spec spec_code sp_code spp_code species_id species_name species_common_name "
    "common_name scientific_name latin_name taxon taxa aphia_id valid_aphia fao_code "
    "especie espece especes specie fischart fiskeart fiskeslag vissoort",
)
_YEAR = Field(
    "year", "whole", hints="fyear", bounds=YEARS, plain="yr yyyy survey_year ano annee jahr aar"
)
_MONTH = Field("month", "month", hints="mon mm mes mois", bounds=(1, 12))
_DAY = Field("day", "whole", hints="dd dia jour", bounds=(1, 31))
_DATE_WORDS = "dato fecha datum data"
_TIME_WORDS = "klokkeslett hora heure uhrzeit"

LOGBOOK = RecordLayout(
    "logbook",
    (
        Field(
            "shot_id",
            "text",
            "le_id haul_id tow_id set_id",
            "event_id fishing_event_id haul_join eid haul tow shot set trawl lance lanco arrasto "
            "trait hal trekk kast hol trek cala id",
        ),
        Field(
            "trip",
            "text",
            "trip_id trip_no trip_number ft_ref",
            "voyage cruise marea maree viagem reise tur",
        ),
        Field(
            "vessel",
            "text",
            "vessel_id ve_ref ve_id",
            "radiokallesignal fartoy fartyg embarcacao embarcacion navio bateau schiff fahrzeug "
            "schip platform",
            plain="vessel_code vessel_name vessel_no vessel_number boat boat_id boat_name ship "
            "ship_name cfv cfr callsign call_sign ircs buque barco navire",
        ),
        Field("date", "date", "le_cdat start_date datetime", _DATE_WORDS),
        _YEAR,
        _MONTH,
        _DAY,
        Field("time", "time", "start_time le_stime", _TIME_WORDS),
        Field("end_date", "date", hints=f"date {_DATE_WORDS}"),
        Field("end_time", "time", "le_etime", f"time {_TIME_WORDS}"),
        _longitude("lon", "longitude long start_lon start_longitude le_slon", "x"),
        _latitude("lat", "latitude start_lat start_latitude le_slat", "y"),
        _longitude("end_lon", "end_longitude end_long le_elon", "x2"),
        _latitude("end_lat", "end_latitude le_elat", "y2"),
        Field("ices_rectangle", "text", "le_rect", "rectangle rect stat_rec"),
        Field(
            "depth_m",
            "number",
            hints="depth dep fdep z bathy bathymetry dybde havdybde profundidad profondeur "
            "profundidade profondita prof sonde fond tiefe diepte dyp djup",
            units=_TO_METRES,
        ),
        Field(
            "duration_h",
            "hours",
            hints="duration dur hours minutes soak tow_time varighet duracion duracao duree dauer "
            "effort eff",
            units=_TO_HOURS,
        ),
        Field(
            "distance_nm", "number", hints="distance dist trekkavstand", units=_TO_NAUTICAL_MILES
        ),
        Field("period", "text", "day_night", "dn time_of_day"),
        Field("zone", "text", "le_div", "area region stratum zona gebiet omrade"),
        _SPECIES,
        CATCH,
        COUNT,
    ),
    required=(("date", "year"), ("catch_kg", "catch_number")),
)

# The two tables of a logbook that comes as hauls and catches.
HAULS = RecordLayout(
    "logbook",
    tuple(each for each in LOGBOOK.fields if each not in (_SPECIES, CATCH, COUNT)),
    required=(("shot_id",), ("date", "year")),
)
# Beside shot_id, a catch table may have these to say which haul a row is of.
HAUL_KEYS = ("shot_id", "trip", "vessel", "date", "year", "month", "day")
CATCHES = RecordLayout(
    "logbook",
    (
        *(LOGBOOK.by_name[name] for name in HAUL_KEYS),
        _SPECIES,
        CATCH,
        # In a table of catches, a number can only be one of fish.
        replace(COUNT, aliases=f"{COUNT.aliases} number numbers count"),
    ),
    required=(("shot_id",), ("catch_kg", "catch_number")),
)

MARKET = RecordLayout(
    "market",
    (
        Field("date", "date", "sale_date", f"sold day {_DATE_WORDS}"),
        _YEAR,
        _MONTH,
        _DAY,
        Field("year_month", "text", "month_year yyyymm"),
        replace(_SPECIES, plain=f"nmfs_name {_SPECIES.plain}"),
        _amount(
            "kg",
            "weight_kg",
            "weight volume quantity pounds lbs tonnes metric_tons landings",
            _TO_KG,
        ),
        Field(
            "price",
            "number",
            "price_per_kg",
            "avg_price mean_price unit_price",
            _TO_PER_KG,
            is_amount=True,
        ),
        Field(
            "value", "number", hints="revenue amount total kr eur usd dollars euros", is_amount=True
        ),
    ),
    required=(("date", "year", "year_month"), ("species",), ("kg",), ("price", "value")),
)

TAC = RecordLayout(
    "tac",
    (
        Field("year", "season", hints="yr season", bounds=YEARS),
        _SPECIES,
        Field(
            "area",
            "text",
            "zone region subarea division management_area quota_area",
            "fishstock qma sector",
        ),
        _amount("tac_t", "tac_tonnes", "tac quota tacc tonnes", _TO_TONNES),
    ),
    required=(("year",), ("species",), ("tac_t",)),
)
