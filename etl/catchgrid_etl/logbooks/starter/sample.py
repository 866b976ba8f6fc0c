"""The first rows of a table that is not recognised, by which to judge its columns."""

import math
import re
import unicodedata
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks import spellings
from catchgrid_etl.logbooks.fields import Field
from catchgrid_etl.logbooks.oddities import missing_codes
from catchgrid_etl.reader import UnknownHeaderError
from catchgrid_etl.reader.date_spellings import read_date, read_time
from catchgrid_etl.reader.source import MISSING

# A word of a header, which may be written as ShootLat, shoot_lat or SHOOT LAT.
_WORD = re.compile(r"[A-Z]+(?![^\W\dA-Z_])\d*|[A-Z]?[^\WA-Z_]+")
_THOUSANDS = r"^-?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$"
# A judgement: a column can be a field if this share of its values can, leaving room for slips.
_FITTING_SHARE = 0.9
_MOST_VALUES_TRIED = 200
# Degrees and minutes that are run together are a hundred times the degrees.
_DDMM_FACTOR = 100


class SampleColumn:
    """A column's header and its first values, which may be none.

    Attributes:
        header: As in the file.
        values: Text or numbers, with NA for a blank.
    """

    def __init__(self, header: str, values: "pd.Series[Any] | None" = None) -> None:
        self.header = header
        self.values = pd.Series([], dtype="string") if values is None else values

    @cached_property
    def words(self) -> list[str]:
        """The header's words, in lower case and without accents."""
        characters = unicodedata.normalize("NFKD", self.header)
        plain = "".join(each for each in characters if not unicodedata.combining(each))
        return [word.lower().replace("ø", "o") for word in _WORD.findall(plain)]

    @cached_property
    def numbers(self) -> "pd.Series[float]":
        """The values as numbers, near enough for a guess; NaN for those that are none."""
        texts = self.values.astype("string")
        has_comma = texts.dropna().str.contains(",")
        is_grouped = texts.dropna().str.match(_THOUSANDS)
        # Commas part thousands if all could, and some numbers are too small to have one.
        mark = "" if (has_comma == is_grouped).all() and not has_comma.all() else "."
        return pd.to_numeric(texts.str.replace(",", mark), errors="coerce").astype(float)

    @cached_property
    def codes(self) -> list[float]:
        """The numbers that seem to stand for "no value"."""
        return missing_codes(self.numbers.to_numpy())

    @cached_property
    def measured(self) -> "pd.Series[float]":
        """The numbers, without blanks and codes."""
        return self.numbers[~self.numbers.isin(self.codes)].dropna()

    def can_be(self, field: Field) -> bool:
        """Tell whether the values could be those of a field. With no rows to go by, they could."""
        if self.values.empty:
            return True
        is_filled = self.values.notna() & ~self.numbers.isin(self.codes)
        if not is_filled.any():
            return False
        if field.reads == "text":
            # Names and codes have no fractions.
            return not (self.measured % 1 > 0).mean() > 1 - _FITTING_SHARE
        tried = pd.DataFrame({"text": self.values.astype("string"), "number": self.numbers})
        tried = tried[is_filled].drop_duplicates().head(_MOST_VALUES_TRIED)
        test = _test_for(field)
        n_fitting = sum(map(test, tried["text"], tried["number"]))
        return n_fitting >= _FITTING_SHARE * len(tried)


def _test_for(field: Field) -> Callable[[str, float], bool]:
    """Make the test of one cell, given as text and as a number, for a field that is not text."""
    low, high = field.bounds

    def fits(text: str, number: float) -> bool:
        if field.reads == "date":
            return bool(read_date(text).by_order)
        if field.reads == "time":
            return read_time(text.zfill(4) if text.isdecimal() else text, True) is not None
        if math.isnan(number):
            parse = spellings.parser_of(field, "")
            return parse is not None and not math.isnan(parse(text))
        if field.reads == "position" and abs(number) > high:
            return abs(number) <= _DDMM_FACTOR * high and abs(number) % _DDMM_FACTOR < 60
        return low <= number <= high and not (field.is_whole and number % 1)

    return fits


def read_sample(load: Load, path: Path) -> list[SampleColumn]:
    """Read the likeliest header of a file, with the first batch of rows if they can be read."""
    try:
        with load.open(lambda _: False, path):
            return []
    except UnknownHeaderError as error:
        header = error.header
    try:
        with load.open(header.__eq__, path) as table:
            batch = next(table.batches(), None)
    except InputError:
        # Whatever is wrong with the rows will be said once the header is understood.
        batch = None
    if batch is None:
        return [SampleColumn(name) for name in header]
    columns = []
    for place, name in enumerate(header):
        texts = pd.Series(batch.text(place).to_pylist(), dtype="string")
        columns.append(SampleColumn(name, texts.mask(texts.str.match(MISSING))))
    return columns
