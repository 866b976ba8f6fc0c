"""A Task II row's catches, whether in many columns or one, without the zeros."""

from typing import NamedTuple

import numpy as np

from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.commissions.fleets import amounts
from catchgrid_etl.commissions.layout import CatchColumn, LayoutMatch
from catchgrid_etl.commissions.lookup import Answers, Lookup
from catchgrid_etl.commissions.strata import NamedArrays, Portion
from catchgrid_etl.load import Load
from catchgrid_etl.load.rows import Rows

_ITEM_FIELDS = ("species", "school")
_UNIT_FIELDS = ("catch_unit", "series_type")
_KG_DECIMALS = 6  # rounding to a milligram removes the binary noise of tonnes × 1000


class BatchCatches(NamedTuple):
    """The catches of a batch of rows.

    Attributes:
        entries: The positive catches, as `Strata.catches` has them.
        total: The sum of each row's catches, in whatever units.
        parts: Each row's `gives_numbers`, `school` and `species`, as codes. The rows of one record
            differ in these.
        may_repeat: False where the row is a whole record for certain.
    """

    entries: NamedArrays
    total: Array
    parts: NamedArrays
    may_repeat: Mask


class _Entries(NamedTuple):
    """Positive catches as filed.

    Attributes:
        row: The position of each one's row in the batch.
        item: Its id in raw.catch_item.
        amount: How much was caught.
        kg_each: The kg in one unit of `amount`; 0 if it counts fish, and -1 if it has no unit.
    """

    row: Index
    item: Index
    amount: Array
    kg_each: Array


class CatchReader:
    """Reads a table's catches. An item is a species in a school type: a row of raw.catch_item."""

    def __init__(self, load: Load, match: LayoutMatch) -> None:
        self._match = match
        self.items = Lookup(load, "read_catch_item", match.columns)
        self._units = Lookup(load, "read_catch_unit", match.columns)
        self._school_codes: dict[str, int] = {}
        self._species_codes: dict[str, int] = {}

    def read(self, rows: Rows) -> BatchCatches:
        """Read every catch column of a batch, and reject the rows whose catch cannot be used."""
        match = self._match
        units = self._units.read(rows, match.texts(rows, _UNIT_FIELDS))
        if match.has("species"):
            rows.require(match.columns["species"])
        labels = self.items.read(rows, match.texts(rows, _ITEM_FIELDS))
        by_column = [self._entries(rows, column, labels, units) for column in match.catches]
        row, item, amount, kg_each = _concatenated(by_column)
        if match.has("catch_unit"):
            unitless = np.bincount(row[kg_each < 0], minlength=len(rows)) > 0
            rows.reject(unitless, match.columns["catch_unit"], "a catch needs one: kg, t or number")

        filed_as_kg = np.where(kg_each == 1, amount, 0.0)
        kg = np.where(kg_each > 1, np.round(amount * kg_each, _KG_DECIMALS), filed_as_kg)
        number = np.where(kg_each == 0, amount, 0.0)
        portion = np.full(len(row), Portion.WHOLE, np.int8)
        if match.layout.units_are_apart:
            portion[:] = np.where(kg_each == 0, Portion.COUNTED, Portion.WEIGHED)
        may_repeat = labels.numbers("has_school", np.bool_) | units.numbers("may_repeat", np.bool_)
        return BatchCatches(
            entries={"row": row, "item": item, "portion": portion, "kg": kg, "number": number},
            total=np.bincount(row, amount, len(rows)).astype(np.float64),
            parts={
                "gives_numbers": units.numbers("repeats_weight_row"),
                "school": _coded(labels, "school", self._school_codes),
                "species": _coded(labels, "species", self._species_codes),
            },
            may_repeat=may_repeat | match.has("species"),
        )

    def _entries(self, rows: Rows, catch: CatchColumn, labels: Answers, units: Answers) -> _Entries:
        """Read one column. What its header says of species, school or unit outranks the row."""
        amount = amounts(rows, catch.column)
        row = np.flatnonzero(amount > 0)
        item_keys = [
            (catch.species or label["species"], catch.school or label["school"])
            for label in labels.found
        ]
        # Asking adds the items to raw.catch_item, which should hold only what was caught.
        items = self.items.ask(_ITEM_FIELDS, item_keys) if len(row) else []
        item = np.array([each["id"] or 0 for each in items], np.int64)[labels.places[row]]
        if catch.unit:
            (unit,) = self._units.ask(_UNIT_FIELDS, [(catch.unit, None)])
            kg_each = np.full(len(row), unit["kg_each"], np.float64)
        else:
            of_units = np.array([unit["kg_each"] for unit in units.found], np.float64)
            kg_each = of_units[units.places[row]]
        return _Entries(row, item, amount[row], kg_each)


def _concatenated(by_column: list[_Entries]) -> _Entries:
    """Join the columns' entries. A table of effort alone has no columns."""
    nothing = _Entries(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0), np.zeros(0))
    return _Entries(*(np.concatenate(field) for field in zip(nothing, *by_column, strict=True)))


def _coded(answers: Answers, name: str, codes: dict[str, int]) -> Index:
    """Give each row's value of `name` a number, adding to `codes` those that are new to it."""
    found = [codes.setdefault(answer[name], len(codes)) for answer in answers.found]
    return np.array(found, np.int64)[answers.places]
