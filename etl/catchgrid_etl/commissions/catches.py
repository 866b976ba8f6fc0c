"""A Task II row's catches, whether in many columns or one, without the zeros."""

from typing import NamedTuple

import numpy as np

from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.commissions.fleets import amounts
from catchgrid_etl.commissions.layout import CatchColumn, Match
from catchgrid_etl.commissions.lookup import Answers, Lookup
from catchgrid_etl.commissions.strata import Columns
from catchgrid_etl.load import Load
from catchgrid_etl.load.rows import Rows

_ITEM_FIELDS = ("species", "school")
_UNIT_FIELDS = ("catch_unit", "series_type")
_NO_ENTRIES = (np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros(0))


class Catches(NamedTuple):
    # As `Strata.catches`.
    entries: Columns
    # The sum of each row's catches, in any unit.
    total: Array
    # Each row's `gives_numbers`, `school` and `species`, in which the rows of a record differ.
    parts: Columns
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
        # Rounding to a milligram removes the binary noise of tonnes × 1000.
        kg = np.where(kg_each > 1, np.round(values * kg_each, 6), values * (kg_each == 1))
        return Catches(
            {"row": owners, "item": items, "kg": kg, "number": values * (kg_each == 0)},
            np.bincount(owners, values, len(rows)).astype(np.float64),
            {
                "gives_numbers": units.numbers("repeats_weight_row"),
                "school": _numbered(labels, "school", self._schools),
                "species": _numbered(labels, "species", self._species),
            },
            labels.numbers("has_school", np.bool_)
            | units.numbers("may_repeat", np.bool_)
            | match.has("species"),
        )

    def _entries(
        self, rows: Rows, catch: CatchColumn, labels: Answers, units: Answers
    ) -> tuple[Index, Index, Array, Array]:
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


def _numbered(answers: Answers, name: str, numbers: dict[str, int]) -> Index:
    found = [numbers.setdefault(answer[name], len(numbers)) for answer in answers.found]
    return np.array(found, np.int64)[answers.places]
