"""Asking the database what filed codes mean: once for each spelling, not for each row."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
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

# What a function said of one spelling, by the names of its results.
Answer = dict[str, Any]

_MOST_REMEMBERED = 300_000  # answers; bounds the memory for a file of exact positions
_MOST_UNKNOWN_LISTED = 20

_ASK = """
    SELECT answer.* FROM jsonb_array_elements(%s) WITH ORDINALITY AS asked(filed, n),
        {function}(asked.filed) AS answer ORDER BY asked.n"""


@dataclass(frozen=True)
class Answers:
    """What a function said of a batch: the different answers, and each row's place among them."""

    found: list[Answer]
    places: Index

    def numbers(self, name: str, dtype: type[np.generic] = np.int64) -> Any:
        """Give one result for each row, with zero where the function gave no value."""
        return np.array([answer[name] or 0 for answer in self.found], dtype)[self.places]

    def texts(self, name: str) -> Strings:
        """Give one result for each row, with null where the function gave no value."""
        values = arrays.strings([answer[name] or "" for answer in self.found])
        return arrays.take(values, self.places)


@dataclass
class RemarkedRows:
    """The rows on which a function made one remark, and an example of its answer."""

    answer: Answer
    count: int = 0
    years: set[int] = field(default_factory=set)

    def warn(self, load: Load, code: str, mend: str) -> None:
        detail = f"{counted(self.count, 'row')}: {self.answer['remark']}."
        load.warn(code, detail, mend=mend, rows=self.count, years=self.years)


class Lookup:
    """Calls one of the SQL functions `raw.read_*`, each of which takes a JSON object of fields.

    Beside its own results a function may give `fault` and `faulty`, why a row cannot be used and
    the field to blame; `remark`, something about a usable row that the user should know; and
    `unknown`, the codes that are in no list.
    """

    def __init__(self, load: Load, function: str, columns: Mapping[str, int]) -> None:
        """`columns` has the position in the file of each field, to word a rejection."""
        self._load = load
        self._columns = columns
        self._query = sql.SQL(_ASK).format(function=sql.Identifier("raw", function))
        self._known: dict[tuple[Any, ...], Answer] = {}
        self._remarks: dict[str, RemarkedRows] = {}

    def ask(self, names: Sequence[str], keys: Sequence[tuple[Any, ...]]) -> list[Answer]:
        """Answer for each key, which has a value for each of the fields `names`."""
        if len(self._known) > _MOST_REMEMBERED:
            self._known.clear()
        new_keys = [key for key in dict.fromkeys(keys) if key not in self._known]
        if new_keys:
            filed = [dict(zip(names, key, strict=True)) for key in new_keys]
            answers = records(self._load.connection, self._query, [Jsonb(filed)])
            self._known.update(zip(new_keys, answers, strict=True))
        return [self._known[key] for key in keys]

    def read(self, rows: Rows, fields: Mapping[str, Any]) -> Answers:
        """Find the meaning of `fields` on each row, and reject the rows with a fault.

        A field is a column, or one value for all rows.
        """
        keys, places = distinct_rows(list(fields.values()), len(rows))
        found = self.ask(list(fields), keys)

        def reason(row: int) -> str:
            answer = found[places[row]]
            column = self._columns.get(answer["faulty"])
            cell = f"{answer['faulty']} is missing" if column is None else rows.cell(column, row)
            return f"{cell}; {answer['fault']}"

        has_fault = np.array([bool(answer.get("fault")) for answer in found])
        rows.reject_each(has_fault[places], reason)
        return Answers(found, places)

    def count_remarks(self, rows: Rows, answers: Answers, years: Index) -> None:
        """Add a batch's kept rows, and their years, to `remarks`."""
        examples = {answer["remark"]: answer for answer in answers.found if answer["remark"]}
        for remark, example in examples.items():
            has_remark = np.array([answer["remark"] == remark for answer in answers.found])
            remarked = has_remark[answers.places] & rows.keep
            if remarked.any():
                tally = self._remarks.setdefault(remark, RemarkedRows(example))
                tally.count += int(remarked.sum())
                tally.years.update(np.unique(years[remarked]).tolist())

    @property
    def remarks(self) -> list[RemarkedRows]:
        return list(self._remarks.values())

    def note_unknown(self) -> None:
        """Tell the user of the codes that the function listed as `unknown`."""
        unknown: set[str] = set()
        for answer in self._known.values():
            unknown.update(answer["unknown"] or [])
        if unknown:
            codes = listed(sorted(unknown), _MOST_UNKNOWN_LISTED)
            self._load.note("unknown-codes", f"Not in the code lists, kept as filed: {codes}.")
