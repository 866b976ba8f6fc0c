"""One small table of a stock folder, read whole. Any bad cell refuses the folder.

Other loads set bad rows aside, but a model that lacked one year's catch would be quietly wrong.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import Table, column_key
from catchgrid_etl.reader.source import quoted

# Far beyond any real value, so that infinities and codes such as 1e30 are refused.
_LARGEST = 1e15
# Stands for "above 0" where a rule's lower limit is itself allowed.
JUST_ABOVE_ZERO = 1e-15


class NumberRule(NamedTuple):
    """What a column's numbers must be: from `low` to `high`. `mend` says so to the user."""

    mend: str
    low: float = 0.0
    high: float = _LARGEST
    whole: bool = False


YEAR = NumberRule("it must be a year, such as 2008", 1700, 2300, whole=True)
AGE = NumberRule("it must be a whole number of years, from 0 to 200", 0, 200, whole=True)
COUNT = NumberRule("it must be a whole number of fish, 0 or more", 0, 1e9, whole=True)
NOT_NEGATIVE = NumberRule("it must be a number, 0 or more")
POSITIVE = NumberRule("it must be a number above 0", JUST_ABOVE_ZERO)
SHARE = NumberRule("it must be a share from 0 to 1", 0, 1)
NUMBER = NumberRule("it must be a number", -_LARGEST)


class StockSheet:
    """A table whose columns are checked as they are read. It remembers which have been.

    Attributes:
        name: The file's, for messages.
        header: The names of the columns, as the file spells them.
        lines: The line of the file that each row is on.
    """

    def __init__(self, table: Table) -> None:
        self.name = table.name
        self.header = table.header
        self._batches = list(table.batches())
        ragged = [row for batch in self._batches for row in batch.ragged]
        if ragged:
            line, _, reason = ragged[0]
            raise InputError(f"{self.name}, line {line}: {reason}.")
        if not sum(map(len, self._batches)):
            raise InputError(
                f"{self.name}: holds no rows; fill it in or take it out of the folder."
            )
        self.lines = np.concatenate([batch.lines for batch in self._batches])
        self._read: set[str] = set()

    def find(self, *names: str) -> str | None:
        """Give the file's own spelling of the first of these columns that it has, if any."""
        spelt = {column_key(name): name for name in self.header}
        for name in names:
            if column_key(name) in spelt:
                return spelt[column_key(name)]
        return None

    def column(self, *names: str) -> str:
        """Do as `find`, but refuse a file that has none of them."""
        found = self.find(*names)
        if found is None:
            raise InputError(f"{self.name}: has no column {names[0]}; add it to the header.")
        return found

    def unread(self) -> list[str]:
        return [name for name in self.header if name not in self._read]

    def value_columns(self) -> list[str]:
        """List the unread columns, less those that hold only remarks."""
        return [name for name in self.unread() if not self._is_words(name)]

    def counts_rows(self, column: str) -> bool:
        """Tell whether a column holds three or more successive whole numbers, in any order."""
        cells = [cell or "" for cell in self._cells(column)]
        if len(cells) < 3 or not all(cell.isdecimal() for cell in cells):
            return False
        return bool((np.diff(sorted(map(int, cells))) == 1).all())

    def _is_words(self, column: str) -> bool:
        cells = [cell for cell in self._cells(column) if cell is not None]
        return bool(cells) and all(cell[:1].isalpha() for cell in cells)

    def _cells(self, column: str) -> list[str | None]:
        position = self.header.index(column)
        return [cell for batch in self._batches for cell in batch.text(position).to_pylist()]

    def text(self, column: str) -> NDArray[np.object_]:
        """Read a column of text, in which no cell may be blank."""
        self._read.add(column)
        cells = self._cells(column)
        self.refuse([cell is None for cell in cells], column, "every row needs one")
        return np.array(cells, dtype=object)

    def numbers(self, column: str, rule: NumberRule, *, blank: bool = False) -> NDArray[Any]:
        """Read a column of numbers that keep to `rule`. If `blank` allows it, a blank is NaN."""
        self._read.add(column)
        parts = [batch.number(self.header.index(column)) for batch in self._batches]
        values = np.concatenate([values for values, _ in parts])
        is_not_number = np.concatenate([is_bad for _, is_bad in parts])
        is_sound = (values >= rule.low) & (values <= rule.high)
        if rule.whole:
            is_sound &= values == np.round(values)
        if blank:
            is_sound |= np.isnan(values)
        self.refuse(is_not_number | ~is_sound, column, rule.mend)
        return values.astype(np.int64) if rule.whole and not blank else values

    def refuse(self, is_bad: ArrayLike, column: str, mend: str) -> None:
        """Stop at the first row that `is_bad` marks, quoting its cell in `column`."""
        bad_rows = np.flatnonzero(is_bad)
        if len(bad_rows) == 0:
            return
        row = bad_rows[0]
        cell = self._cells(column)[row]
        value = "blank" if cell is None else quoted(cell)
        raise InputError(f"{self.name}, line {self.lines[row]}: {column} is {value}; {mend}.")

    def refuse_repeats(self, keys: pd.DataFrame) -> None:
        """Stop at the first row whose `keys` are those of an earlier one."""
        repeats = np.flatnonzero(keys.duplicated())
        if len(repeats) == 0:
            return
        row = repeats[0]
        has_same_keys = (keys == keys.iloc[row]).all(axis=1).to_numpy()
        first_line = self.lines[has_same_keys][0]
        what = ", ".join(f"{name} {value}" for name, value in keys.iloc[row].items())
        raise InputError(
            f"{self.name}, line {self.lines[row]}: repeats line {first_line} "
            f"({what.replace('_', ' ')}); keep one of them."
        )

    def numbered_columns(self, rule: NumberRule, meaning: str) -> dict[str, float]:
        """Give the number that names each unread column, such as an age.

        `meaning` says what the numbers are, for messages.
        """
        found: dict[str, float] = {}
        for name in self.value_columns():
            try:
                # R puts an X before a number, and a plus group is written as 30+.
                value = float(name.removeprefix("X").removesuffix("+"))
            except ValueError:
                value = np.nan
            is_sound = rule.low <= value <= rule.high and (value.is_integer() or not rule.whole)
            if not is_sound or value in found.values():
                raise InputError(
                    f"{self.name}: the column {quoted(name)} is not known; "
                    f"each further column must be named by {meaning}, once."
                )
            found[name] = value
        if not found:
            raise InputError(f"{self.name}: needs a column for each value of {meaning}.")
        return found

    def matrix(self, columns: Iterable[str], rule: NumberRule, *, blank: bool = False) -> Array:
        """Read several columns as `numbers` does, into row × column."""
        return np.column_stack([self.numbers(name, rule, blank=blank) for name in columns])


def stacked(
    keys: pd.DataFrame, label_name: str, labels: Sequence[Any], value_name: str, values: Array
) -> pd.DataFrame:
    """Turn a wide table into a long one, with a row for each of its cells that is not blank.

    `values` has a row for each of the `keys` and a column for each of the `labels`. The result has
    the columns of `keys`, then `label_name` and `value_name`.
    """
    long = keys.loc[keys.index.repeat(len(labels))].reset_index(drop=True)
    long[label_name] = list(labels) * len(keys)
    long[value_name] = values.ravel()
    return long.dropna(subset=[value_name])
