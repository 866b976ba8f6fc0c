"""Asking the database what filed codes mean: once for each spelling, not for each row."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from psycopg import sql
from psycopg.types.json import Jsonb

from catchgrid_etl.arrays import Index
from catchgrid_etl.load import Load
from catchgrid_etl.load.distinct import distinct_rows
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.postgres import records
from catchgrid_etl.reader import arrays
from catchgrid_etl.reader.arrays import Strings
from catchgrid_etl.wording import counted, listed

Answer = dict[str, Any]
_MOST_REMEMBERED = 300_000


class Answers:
    """What a function said of each row of a batch."""

    def __init__(self, found: list[Answer], places: Index) -> None:
        self.found = found
        self.places = places

    def numbers(self, name: str, dtype: type[np.generic] = np.int64) -> Any:
        """Zero where the function gave no value."""
        return np.array([answer[name] or 0 for answer in self.found], dtype)[self.places]

    def texts(self, name: str) -> Strings:
        values = arrays.strings([answer[name] or "" for answer in self.found])
        return arrays.take(values, self.places)


class Lookup:
    """Calls one of the SQL functions `raw.read_*`, each of which takes a JSON object of fields.

    Beside its own values a function gives `fault` and `faulty`, why a row cannot be used and the
    field to blame, or `remark`, something about a usable row that the user should know.
    """

    def __init__(self, load: Load, function: str, columns: Mapping[str, int]) -> None:
        self._load = load
        self._columns = columns
        self._query = sql.SQL(
            "SELECT answer.* FROM jsonb_array_elements(%s) WITH ORDINALITY AS asked(filed, n), "
            "{}(asked.filed) AS answer ORDER BY asked.n"
        ).format(sql.Identifier("raw", function))
        self._known: dict[tuple[Any, ...], Answer] = {}
        self._remarks: Counter[str] = Counter()

    def ask(self, names: Sequence[str], keys: Sequence[tuple[Any, ...]]) -> list[Answer]:
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        if new := [key for key in dict.fromkeys(keys) if key not in self._known]:
            filed = [dict(zip(names, key, strict=True)) for key in new]
            answers = records(self._load.connection, self._query, [Jsonb(filed)])
            self._known.update(zip(new, answers, strict=True))
        return [self._known[key] for key in keys]

    def read(self, rows: Rows, fields: Mapping[str, Any]) -> Answers:
        """The meaning of `fields` on each row. Rows with a fault are rejected."""
        keys, places = distinct_rows(list(fields.values()), len(rows))
        found = self.ask(list(fields), keys)

        def reason(row: int) -> str:
            answer = found[places[row]]
            column = self._columns.get(answer["faulty"])
            cell = f"{answer['faulty']} is missing" if column is None else rows.cell(column, row)
            return f"{cell}; {answer['fault']}"

        rows.reject_each(np.array([bool(each.get("fault")) for each in found])[places], reason)
        sizes = np.bincount(places[rows.keep], minlength=len(found)).tolist()
        for answer, size in zip(found, sizes, strict=True):
            if size and answer.get("remark"):
                self._remarks[answer["remark"]] += size
        return Answers(found, places)

    def remarks(self) -> list[str]:
        return [f"{counted(size, 'row')}: {remark}." for remark, size in self._remarks.items()]

    def note_unknown(self) -> None:
        """Tell the user of the codes that the function listed as `unknown`."""
        unknown = {code for answer in self._known.values() for code in answer["unknown"] or []}
        if unknown:
            self._load.notes.append(
                f"Not in the code lists, kept as filed: {listed(sorted(unknown), 20)}."
            )
