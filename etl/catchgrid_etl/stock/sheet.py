"""One small table of a stock folder, read whole. Any bad cell refuses the folder.

Other loads set bad rows aside, but a model that lacked one year's catch would be quietly wrong.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from catchgrid_etl.errors import InputError
from catchgrid_etl.reader import Table, column_key
from catchgrid_etl.reader.source import quoted


class Rule(NamedTuple):
    mend: str
    low: float = 0.0
    high: float = 1e15
    whole: bool = False


YEAR = Rule("it must be a year, such as 2008", 1700, 2300, whole=True)
AGE = Rule("it must be a whole number of years, from 0 to 200", 0, 200, whole=True)
COUNT = Rule("it must be a whole number of fish, 0 or more", 0, 1e9, whole=True)
NOT_NEGATIVE = Rule("it must be a number, 0 or more")
POSITIVE = Rule("it must be a number above 0", 1e-15)
SHARE = Rule("it must be a share from 0 to 1", 0, 1)
NUMBER = Rule("it must be a number", -1e15)


class Sheet:
    def __init__(self, table: Table) -> None:
        self.name, self.header = table.name, table.header
        self._batches = list(table.batches())
        for batch in self._batches:
            for line, _, reason in batch.ragged:
                raise InputError(f"{self.name}, line {line}: {reason}.")
        if not sum(map(len, self._batches)):
            raise InputError(
                f"{self.name}: holds no rows; fill it in or take it out of the folder."
            )
        self.lines = np.concatenate([batch.lines for batch in self._batches])
        self._read: set[str] = set()

    def find(self, *names: str) -> str | None:
        """The file's own spelling of the first of these columns that it has."""
        spelt = {column_key(name): name for name in self.header}
        return next((spelt[column_key(name)] for name in names if column_key(name) in spelt), None)

    def column(self, *names: str) -> str:
        if (found := self.find(*names)) is None:
            raise InputError(f"{self.name}: has no column {names[0]}; add it to the header.")
        return found

    def unread(self) -> list[str]:
        return [name for name in self.header if name not in self._read]

    def value_columns(self) -> list[str]:
        """The unread columns, less those that hold only remarks."""
        return [name for name in self.unread() if not self._is_words(name)]

    def _is_words(self, column: str) -> bool:
        cells = [cell for cell in self._cells(column) if cell is not None]
        return bool(cells) and all(cell[:1].isalpha() for cell in cells)

    def _cells(self, column: str) -> list[str | None]:
        position = self.header.index(column)
        return [cell for batch in self._batches for cell in batch.text(position).to_pylist()]

    def text(self, column: str) -> Any:
        self._read.add(column)
        cells = self._cells(column)
        self.refuse([cell is None for cell in cells], column, "every row needs one")
        return np.array(cells, dtype=object)

    def numbers(self, column: str, rule: Rule, *, blank: bool = False) -> Any:
        """NaN where a cell is blank, if `blank` allows that."""
        self._read.add(column)
        parts = [batch.number(self.header.index(column)) for batch in self._batches]
        values, bad = (np.concatenate(side) for side in zip(*parts, strict=True))
        sound = (values >= rule.low) & (values <= rule.high)
        if rule.whole:
            sound &= values == np.round(values)
        self.refuse(bad | ~(sound | (blank & np.isnan(values))), column, rule.mend)
        return values.astype(np.int64) if rule.whole and not blank else values

    def refuse(self, bad: Any, column: str, mend: str) -> None:
        """Stop at the first row that `bad` marks."""
        for row in np.flatnonzero(bad)[:1]:
            cell = self._cells(column)[row]
            value = "blank" if cell is None else quoted(cell)
            raise InputError(f"{self.name}, line {self.lines[row]}: {column} is {value}; {mend}.")

    def refuse_repeats(self, keys: pd.DataFrame) -> None:
        for row in np.flatnonzero(keys.duplicated())[:1]:
            first = self.lines[(keys == keys.iloc[row]).all(axis=1).to_numpy()][0]
            what = ", ".join(f"{name} {value}" for name, value in keys.iloc[row].items())
            raise InputError(
                f"{self.name}, line {self.lines[row]}: repeats line {first} "
                f"({what.replace('_', ' ')}); keep one of them."
            )

    def numbered_columns(self, rule: Rule, meaning: str) -> dict[str, float]:
        """The unread columns, whose names must be numbers. R's leading X is allowed."""
        found: dict[str, float] = {}
        for name in self.value_columns():
            try:
                value = float(name.removeprefix("X").removesuffix("+"))
            except ValueError:
                value = np.nan
            whole = not rule.whole or value.is_integer()
            if not (rule.low <= value <= rule.high and whole) or value in found.values():
                raise InputError(
                    f"{self.name}: the column {quoted(name)} is not known; "
                    f"each further column must be named by {meaning}, once."
                )
            found[name] = value
        if not found:
            raise InputError(f"{self.name}: needs a column for each value of {meaning}.")
        return found

    def matrix(self, columns: Iterable[str], rule: Rule, *, blank: bool = False) -> Any:
        return np.column_stack([self.numbers(name, rule, blank=blank) for name in columns])


def stacked(
    keys: pd.DataFrame, label: str, labels: Sequence[Any], value: str, values: Any
) -> pd.DataFrame:
    """A wide table as a long one: a row for each of its cells that is not blank."""
    long = keys.loc[keys.index.repeat(len(labels))].reset_index(drop=True)
    long[label], long[value] = list(labels) * len(keys), values.ravel()
    return long.dropna(subset=[value])
