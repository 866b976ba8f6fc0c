"""Date and time columns, with the order of day and month decided from the whole column."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import arrays
from catchgrid_etl.reader.arrays import Strings
from catchgrid_etl.reader.date_spellings import ANY_ORDER, ORDERS, read_date, read_time
from catchgrid_etl.reader.remarks import Remarks
from catchgrid_etl.reader.source import MISSING, Chunk, quoted

Moments: TypeAlias = NDArray[np.datetime64]

_ISO = r"^(18|19|20|21)\d\d-\d\d-\d\d([T ]\d\d:\d\d(:\d\d)?)?$"
_NOT_A_TIME = np.iinfo(np.int64).min  # numpy's NaT
_ONE_OR_TWO_DIGITS = r"^\d\d?([.,]0)?$"
# A judgement: even a fleet that sets at midnight has one later time for this many in that hour.
_MOST_SHORT_TIMES_PER_LONG = 10
# A time that ends in Z, UTC or an offset such as +09:00.
_WITH_OFFSET = (
    r"(?i)(?:\d[:h]\d\d(?:[.,]\d+)?(?: ?[ap]\.? ?m\.?)?|\d{8}[t ]?\d{4,6}) ?"
    r"(?:z|utc|gmt|(?:utc|gmt)?([-+])(\d\d):?(\d\d)?)$"
)
_MEND = "give --date-order dmy, mdy or ymd."


class DateReader:
    """Reads the date columns of one table.

    Args:
        name: What messages call the table.
        header: The names of its columns.
        order: The user's --date-order, if one was given.
        rescan: Passes over the table again, from its start.
        remarks: Where to note offsets from UTC.
    """

    def __init__(
        self,
        name: str,
        header: Sequence[str],
        order: str | None,
        rescan: Callable[[], Iterator[Chunk]],
        remarks: Remarks,
    ) -> None:
        self._name = name
        self._header = header
        self._rescan = rescan
        self._remarks = remarks
        self._orders = dict.fromkeys(range(len(header)), order) if order else {}
        self._hhmm_numbers: dict[int, bool] = {}

    def read(self, chunk: Chunk, column: int) -> tuple[Moments, Mask]:
        """Read a column's dates, NaT where blank or bad, and mark the bad cells."""
        # Each different text is read once. One more place at the end stands for the blanks.
        texts, places = arrays.distinct(chunk.text(column))
        moments = np.append(_iso_moments(texts), np.datetime64("NaT", "s"))
        filled = np.append(~arrays.matches(texts, MISSING), False)
        for place in np.flatnonzero(filled & np.isnat(moments)):
            reading = read_date(texts[int(place)].as_py())
            if not reading.by_order:
                continue
            order = ANY_ORDER if ANY_ORDER in reading.by_order else self._order(column)
            moments[place] = reading.by_order.get(order)
            if reading.has_offset:
                self._remarks.note(
                    "utc-offsets-ignored",
                    "Dates and clock times are kept as written, unless a logbook's map gives "
                    "another time_zone.",
                    quoted=f"{self._name}: {self._header[column]} has offsets from UTC.",
                )
        return moments[places], (filled & np.isnat(moments))[places]

    def times_of_day(self, chunk: Chunk, column: int) -> tuple[Array, Mask]:
        """Read a column's hours since midnight, NaN where blank or bad, and mark the bad cells."""
        texts, places = arrays.distinct(chunk.text(column))
        written: list[str] = texts.to_pylist()
        # A program that held 830 as a number may have written 830.0.
        written = [re.sub(r"^(\d+)[.,]0$", r"\1", text) for text in written]
        if arrays.matches(texts, _ONE_OR_TWO_DIGITS).any() and self._is_hhmm_number(column):
            written = [text.zfill(4) if text.isdecimal() else text for text in written]
        # Beside "14.30", "0.30" is no fraction of a day.
        day_fractions = not any(re.fullmatch(r"0?[1-9]\d?[.,]\d+", text) for text in written)
        hours = np.array([*(read_time(text, day_fractions) for text in written), None], np.float64)
        filled = np.append(~arrays.matches(texts, MISSING), False)
        return hours[places], (filled & np.isnan(hours))[places]

    def _is_hhmm_number(self, column: int) -> bool:
        """Tell whether a column's times have lost their zeros, so that beside 830, 5 is 00:05."""
        if column not in self._hhmm_numbers:
            n_long = 0
            n_short = 0
            n_padded = 0
            for chunk in self._rescan():
                texts = chunk.text(column)
                n_long += int(arrays.matches(texts, r"^[1-9]\d{2,3}([.,]0)?$").sum())
                n_short += int(arrays.matches(texts, _ONE_OR_TWO_DIGITS).sum())
                n_padded += int(arrays.matches(texts, r"^0\d{3}$").sum())
            # A column of whole hours has few long numbers, if any.
            is_mostly_long = n_long * _MOST_SHORT_TIMES_PER_LONG >= n_short
            self._hhmm_numbers[column] = is_mostly_long and not n_padded
        return self._hhmm_numbers[column]

    def _order(self, column: int) -> str:
        if column not in self._orders:
            self._orders[column] = self._decide(column)
        return self._orders[column]

    def _decide(self, column: int) -> str:
        """Find the order that fits every date in the column; refuse if two do, and differ."""
        possible = set(ORDERS)
        any_evidence = False
        # For each pair of orders, the first value that they read differently.
        differences: dict[frozenset[str], str] = {}
        for line, text in self._distinct_days(column):
            reading = read_date(text)
            fits = reading.by_order.keys() - reading.far_fetched - {ANY_ORDER}
            if not fits:
                continue
            any_evidence = True
            where = f"{self._name}, line {line}: {self._header[column]} is {quoted(text)}"
            if not fits & possible:
                raise InputError(
                    f"{where}, but earlier dates are in {' or '.join(sorted(possible))} order; "
                    f"correct it, or {_MEND}"
                )
            possible &= fits
            for one, other in combinations(possible, 2):
                if reading.by_order[one] != reading.by_order[other]:
                    differences.setdefault(frozenset((one, other)), where)
        unsettled = [where for orders, where in differences.items() if orders <= possible]
        if unsettled:
            raise InputError(
                f"{unsettled[0]}, and nothing in the column shows whether the order is "
                f"{' or '.join(sorted(possible))}; {_MEND}"
            )
        # With no evidence at all, no order applies and the far-fetched dates are bad cells.
        return min(possible) if any_evidence else ANY_ORDER

    def _distinct_days(self, column: int) -> Iterator[tuple[int, str]]:
        """Give the different days in each part of the column, each after its first line."""
        for chunk in self._rescan():
            days = pc.replace_substring_regex(chunk.text(column), r" \d\d?:\d\d(:\d\d)?$", "")
            texts, places = arrays.distinct(days)
            _, rows = np.unique(places, return_index=True)
            yield from zip(chunk.lines[rows].tolist(), texts.to_pylist(), strict=False)


def written_offsets_s(texts: Strings) -> Array:
    """Read the offset from UTC that each text ends in; NaN if it has none."""
    distinct, places = arrays.distinct(arrays.only(texts, arrays.matches(texts, _WITH_OFFSET)))
    offsets_s = np.full(len(distinct) + 1, np.nan)
    for place, text in enumerate(distinct.to_pylist()):
        if match := re.search(_WITH_OFFSET, text):
            sign, hours, minutes = match.groups(default="0")
            offsets_s[place] = (int(hours) * 3600 + int(minutes) * 60) * (-1 if sign == "-" else 1)
    return offsets_s[places]


def _iso_moments(texts: Strings) -> Moments:
    """Read ISO dates all at once, NaT for other texts; all are NaT if one is no real day."""
    try:
        stamps = arrays.only(texts, arrays.matches(texts, _ISO)).cast(pa.timestamp("s"))
    except pa.ArrowInvalid:
        return np.full(len(texts), "NaT", "datetime64[s]")
    return arrays.values(stamps, np.int64, _NOT_A_TIME).view("datetime64[s]")
