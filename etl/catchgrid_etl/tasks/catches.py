"""A Task II row's catches, whether in many columns or one, as arrays without the zeros."""

from typing import Any, NamedTuple

import numpy as np

from catchgrid_etl.load import Load
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.reader.arrays import Floats, Integers, Mask
from catchgrid_etl.tasks.columns import array_literals
from catchgrid_etl.tasks.fleets import amounts
from catchgrid_etl.tasks.layout import CatchColumn, Match
from catchgrid_etl.tasks.lookup import Answers, Lookup

_ITEM_FIELDS = ("species", "school")
_UNIT_FIELDS = ("catch_unit", "series_type")
_NO_ENTRIES = (np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros(0))


class Catches(NamedTuple):
    # The columns `items`, `kg` and `number` of raw.task2_stratum.
    columns: dict[str, Any]
    # The sum of each row's catches, in any unit.
    total: Floats
    # Rows that differ in `facet` or `school` may be parts of one record.
    facet: Integers
    school: Integers
    # False where the row is a whole record for certain.
    may_repeat: Mask


class CatchReader:
    """An item is a species in a school type: a row of raw.catch_item."""

    def __init__(self, load: Load, match: Match) -> None:
        self._match = match
        self.items = Lookup(load, "read_catch_item", match.columns)
        self._units = Lookup(load, "read_catch_unit", match.columns)
        self._schools: dict[str, int] = {}
        self._species: dict[str, int] = {}

    def read(self, rows: Rows) -> Catches:
        match = self._match
        units = self._units.read(rows, {name: match.text(rows, name) for name in _UNIT_FIELDS})
        named = {"species": match.text(rows, "species"), "school": match.text(rows, "school")}
        if match.has("species"):
            rows.require(match.columns["species"])
        labels = self.items.read(rows, named)
        entries = [self._entries(rows, each, labels, units) for each in match.catches]
        owners, items, values, kg_each = map(
            np.concatenate, zip(_NO_ENTRIES, *entries, strict=True)
        )
        if match.has("catch_unit"):
            unitless = np.bincount(owners[kg_each < 0], minlength=len(rows)) > 0
            rows.reject(unitless, match.columns["catch_unit"], "a catch needs one: kg, t or number")
        species = _numbered(labels, "species", self._species)
        return Catches(
            _arrays(len(rows), owners, items, values, kg_each),
            np.bincount(owners, values, len(rows)).astype(np.float64),
            2 * species + units.numbers("repeats_weight_row"),
            _numbered(labels, "school", self._schools),
            labels.numbers("has_school", np.bool_)
            | units.numbers("may_repeat", np.bool_)
            | match.has("species"),
        )

    def _entries(
        self, rows: Rows, catch: CatchColumn, labels: Answers, units: Answers
    ) -> tuple[Integers, Integers, Floats, Floats]:
        """A column's positive catches: row, item, value, and kg a unit (0 fish, -1 unknown)."""
        values = amounts(rows, catch.column)
        owners = np.flatnonzero(values > 0)
        item_keys = [
            (catch.species or label["species"], catch.school or label["school"])
            for label in labels.found
        ]
        items = self.items.ask(_ITEM_FIELDS, item_keys) if len(owners) else []
        unit_answers = units.found
        if catch.unit:
            unit_answers = self._units.ask(_UNIT_FIELDS, [(catch.unit, None)]) * len(units.found)
        return (
            owners,
            np.array([item["id"] or 0 for item in items], np.int64)[labels.places[owners]],
            values[owners],
            np.array([unit["kg_each"] for unit in unit_answers], np.float64)[units.places[owners]],
        )


def _numbered(answers: Answers, name: str, numbers: dict[str, int]) -> Integers:
    found = [numbers.setdefault(answer[name], len(numbers)) for answer in answers.found]
    return np.array(found, np.int64)[answers.places]


def _arrays(
    rows: int, owners: Integers, items: Integers, values: Floats, kg_each: Floats
) -> dict[str, Any]:
    """One element for each of a row's items, with its weight and number side by side."""
    keys, places = np.unique((owners << 32) + items, return_inverse=True)
    owners = keys >> 32
    # Rounding to a milligram removes the binary noise of tonnes × 1000.
    weights = np.where(kg_each > 1, np.round(values * kg_each, 6), values * (kg_each == 1))
    kg = np.bincount(places, weights, len(keys))
    number = np.bincount(places, values * (kg_each == 0), len(keys))

    def holding(amount: Any) -> Mask:
        held: Mask = np.bincount(owners[amount > 0], minlength=rows) > 0
        return held

    return {
        "items": array_literals(keys & 0xFFFFFFFF, owners, holding(kg + number)),
        "kg": array_literals(kg, owners, holding(kg)),
        "number": array_literals(number, owners, holding(number)),
    }
