"""Task I rows that must not be added to the others: totals, and records held twice."""

from collections.abc import Iterable

import numpy as np

from catchgrid_etl.arrays import Index, Mask
from catchgrid_etl.commissions.duplicate_rows import cell_hashes, row_hashes
from catchgrid_etl.commissions.layout import LayoutMatch
from catchgrid_etl.load import Load
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.reader import arrays
from catchgrid_etl.wording import counted

# Such as Total, Grand total, JP Total or Total LL.
_TOTAL = r"(?i)(^|[^a-z])(sub)?(totals?|sum)([^a-z]|$)"
_LABELS = ("year", "start", "flag", "any_flag", "gear", "any_gear", "species", "area")
# The flag ALL is not among these, since a whole table may be for all flags together.
_ALL = r"(?i)^all( gears| species| oceans)?$"
_MAY_BE_ALL = ("gear", "any_gear", "species")


def total_rows(rows: Rows, match: LayoutMatch) -> Mask:
    """Mark the rows that sum others, by a word for that where a code belongs."""
    is_total = np.zeros(len(rows), np.bool_)
    for pattern, fields in ((_TOTAL, _LABELS), (_ALL, _MAY_BE_ALL)):
        for name in filter(match.has, fields):
            is_total |= arrays.matches(match.text(rows, name), pattern)
    return is_total


class RepeatedRecords:
    """Finds the rows that come again in a table which has one row for each record.

    The end of a record's period is not compared: copies of the Atlas hold one record with two ends.
    """

    def __init__(self, match: LayoutMatch) -> None:
        self._match = match
        self._seen: set[tuple[int, float]] = set()
        self._first_end: dict[int, int] = {}
        self._copied_years: list[int] = []
        self._rival_years: list[int] = []

    def copies(self, rows: Rows, years: Index, catch: Iterable[float]) -> Mask:
        """Mark the kept rows that are the same as an earlier one, and remember the others."""
        match = self._match
        cells = cell_hashes(rows)
        end_column = match.columns.get("end")
        not_labels = (match.columns["catch"], end_column)
        labels = row_hashes([cell for at, cell in enumerate(cells) if at not in not_labels])
        ends = np.zeros(len(rows), np.int64) if end_column is None else cells[end_column]
        # The Atlas has several of ICCAT's records under the same labels, which do add up.
        shares_labels = match.has("commission")

        is_copy = np.zeros(len(rows), np.bool_)
        filed = zip(labels.tolist(), ends.tolist(), years.tolist(), catch, strict=True)
        for row, (label, end, year, amount) in enumerate(filed):
            if not (rows.keep[row] and amount > 0):
                continue
            if (label, amount) in self._seen:
                is_copy[row] = True
                self._copied_years.append(year)
            elif label in self._first_end and not (shares_labels and self._first_end[label] == end):
                self._rival_years.append(year)
            self._seen.add((label, amount))
            self._first_end.setdefault(label, end)
        return is_copy

    def warn(self, load: Load) -> None:
        """Account for the copies, and warn of the records that came again with another catch."""
        if self._copied_years:
            count = len(self._copied_years)
            load.screened("the same record as an earlier row", count)
            load.warn(
                "records-held-twice",
                f"Left out, as an earlier row holds the same record: {counted(count, 'row')}.",
                mend="If they are separate catches, add each pair up and load the file again.",
                rows=count,
                years=set(self._copied_years),
            )
        if self._rival_years:
            count = len(self._rival_years)
            load.warn(
                "records-differ",
                "Added up, though an earlier row has the same labels and another catch: "
                f"{counted(count, 'row')}.",
                mend="If the file joins two versions of the table, load only one of them.",
                rows=count,
                years=set(self._rival_years),
            )
