"""A map's `[where]` and `[derived]`, applied to each batch of rows before its fields are read."""

import fnmatch
import json
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.errors import InputError
from catchgrid_etl.formula.arithmetic import calculate
from catchgrid_etl.formula.syntax import Node
from catchgrid_etl.load.rows import Rows
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.fields import CATCH, COUNT, Field, RecordLayout
from catchgrid_etl.logbooks.maps.columns import ColumnRoles, place_of
from catchgrid_etl.logbooks.maps.mapfile import FileMap
from catchgrid_etl.logbooks.names import covariate_name, lookalikes, name_key
from catchgrid_etl.logbooks.reading.cells import EXPECTED, is_among, read_cells
from catchgrid_etl.reader import Batch, arrays
from catchgrid_etl.reader.source import tidy
from catchgrid_etl.wording import counted, listed

_AS_FILED = Field("", "number")
_LABEL = Field("", "text")
_LONGEST_CODE = 20  # characters of a cell that are offered as a line of a map


class Spared(NamedTuple):
    """The rows that stand for shots whose catch is all unwanted, and the filters that they pass."""

    lines: Sequence[int] = ()
    filters: Sequence[str] = ()


class RowRules:
    """Leaves out the rows that a map does not want, and adds the columns that it derives.

    Attributes:
        columns: What each column of the table holds.
        file_map: The map.
        left_out: The rows that have been left out so far.
        spared: Those that are not to be.
    """

    def __init__(
        self, header: Sequence[str], layout: RecordLayout, columns: ColumnRoles, file_map: FileMap
    ) -> None:
        self.columns = columns
        self.file_map = file_map
        self.left_out: list[Batch] = []
        self.spared = Spared()
        self._header = header
        self._layout = layout
        self._n_columns = len(header) + len(file_map.derived)
        self._labels_seen: dict[str, Counter[str]] = {name: Counter() for name in file_map.where}
        self._n_without_result = dict.fromkeys(file_map.derived, 0)

    def apply(self, rows: Rows) -> None:
        """Narrow a batch to the wanted rows, and give it the derived columns."""
        places = {name: self._place(name, self._n_columns) for name in self.file_map.where}
        # The file's own columns go first, so that an unwanted row need not be fit for arithmetic.
        for name, place in places.items():
            if place < len(self._header):
                self._filter(rows, name, place)
        for place, name in enumerate(self.file_map.derived, len(self._header)):
            self._derive(rows, name, place)
        for name, place in places.items():
            if place >= len(self._header):
                self._filter(rows, name, place)

    def account(self, load: Load, table_name: str, n_kept: int) -> None:
        """Say what the rules did, once all is read. Refuse a filter that leaves nothing."""
        n_left_out = sum(map(len, self.left_out))
        seen = "; ".join(
            f"{name} has {listed(sorted(labels))}" for name, labels in self._labels_seen.items()
        )
        if n_left_out and not n_kept:
            raise InputError(
                f"{table_name}: [where] in {self.file_map.name} leaves no row; {seen}."
            )
        if n_left_out:
            load.leave_out("left out by [where] in the map", n_left_out)
            detail = f"[where] in the map leaves out {counted(n_left_out, 'row')}."
            load.note("rows-left-out", detail, quoted=f"In {table_name}, {seen}.", rows=n_left_out)
        for name, labels in self._labels_seen.items():
            wanted = self.file_map.where[name]
            unwanted = {label for label in labels if not _matches(label, wanted)}
            groups = [each for each in lookalikes([*wanted, *unwanted]) if each[0] in wanted]
            near_misses = sorted(unwanted.intersection(label for each in groups for label in each))
            if near_misses:
                load.warn(
                    "where-lookalikes",
                    "Rows are left out whose value differs from one under [where] only in spaces "
                    "or punctuation.",
                    quoted=f"{name} has {listed(near_misses)}.",
                    mend="Add it to the list in the map, if it means the same.",
                    rows=sum(labels[label] for label in near_misses),
                )
        for name, n_rows in self._n_without_result.items():
            if n_rows:
                load.warn(
                    "derived-without-result",
                    f"In {counted(n_rows, 'row')}, a derived column is blank since its arithmetic "
                    "has no result, as when it divides by zero.",
                    quoted=f"The column is {name}.",
                    mend="Correct those rows, or the line under [derived].",
                    rows=n_rows,
                )

    def _place(self, name: str, before: int) -> int:
        place = place_of(name, self._header, self.columns, self.file_map, before)
        assert place is not None  # or the header would not have been recognised
        return place

    def _field_at(self, place: int) -> Field | None:
        """Find the field that a column is read as, if it has one to itself."""
        if place in self.columns.catches.values():
            return CATCH
        if place in self.columns.counts.values():
            return COUNT
        names = [name for name, places in self.columns.fields.items() if places == [place]]
        return self._layout.by_name[names[0]] if names else None

    def wanted(self, batch: Batch, name: str, place: int) -> Mask:
        """Mark the rows whose cell is wanted, either as filed or as the map's codes spell it."""
        wanted_values = self.file_map.where[name]
        field = self._field_at(place)
        is_wanted = np.zeros(len(batch), np.bool_)
        for reading in (_LABEL, field) if field and field.reads == "text" else (_LABEL,):
            which_label, labels = pd.factorize(read_cells(batch, place, reading, self.file_map)[0])
            # A blank cell has the position -1, which picks the last entry.
            found = [*(_matches(label, wanted_values) for label in labels), "" in wanted_values]
            is_wanted |= np.array(found)[which_label]
        return is_wanted

    def _filter(self, rows: Rows, name: str, place: int) -> None:
        """Keep the rows that one line of `[where]` wants."""
        labels = read_cells(rows.batch, place, _LABEL, self.file_map)[0]
        self._labels_seen[name].update(labels[pd.notna(labels)])
        is_wanted = self.wanted(rows.batch, name, place)
        if name in self.spared.filters:
            is_wanted |= np.isin(rows.lines, self.spared.lines)
        # A row that has been rejected is counted as that.
        is_wanted |= ~rows.keep
        if not is_wanted.all():
            self.left_out.append(rows.batch.with_rows(np.flatnonzero(~is_wanted)))
            rows.narrow(is_wanted)

    def _derive(self, rows: Rows, name: str, own_place: int) -> None:
        """Work a column out, and put it after the batch's others."""
        arithmetic = self.file_map.derived[name]
        target = self._field_at(own_place)
        places = {each: self._place(each, own_place) for each in arithmetic.names()}
        values = {each: self._operand(rows, each, place, target) for each, place in places.items()}
        is_blank = np.isnan(list(values.values()))
        result = calculate(arithmetic, values.__getitem__)
        result = np.where(np.isfinite(result), result, np.nan)
        codes = np.full(len(rows), "", object)
        if target and target.is_amount:
            # An amount that rests on a code such as -9 has that code itself.
            for code in (*self.file_map.missing, *(self.file_map.unknown or [])):
                for place in places.values():
                    codes[is_among(rows.batch, place, [code])] = code
            result = np.where(np.isnan(result), _despite_blanks(arithmetic, values), result)
            is_lost = np.isnan(result) & ~is_blank.all(axis=0) & (codes == "")
            reason = f"derived.{name} has no result, as a cell is blank or it divides by zero"
            rows.reject_each(is_lost, lambda _: reason)
        else:
            has_no_result = np.isnan(result) & ~is_blank.any(axis=0)
            self._n_without_result[name] += int(has_no_result.sum())
        texts = [
            code or ("" if np.isnan(number) else f"{number:.15g}")
            for code, number in zip(codes, result.tolist(), strict=True)
        ]
        rows.batch.add_numbers(arrays.strings(texts), np.where(codes == "", result, np.nan))
        rows.header = (*rows.header, name)

    def _operand(self, rows: Rows, name: str, place: int, target: Field | None) -> Array:
        """Read a column for arithmetic: in our unit if it is called by our name, else as filed.

        A column of the result's own kind stays as filed, since `[units]` applies to the result.
        """
        field = self._field_at(place)
        if field is None or field == target or field.name != covariate_name(name):
            field = _AS_FILED
        if field.reads in ("text", "date"):
            field = _AS_FILED
        values, bad = read_cells(rows.batch, place, field, self.file_map)
        is_unknown: Mask = is_among(rows.batch, place, self.file_map.unknown or [])
        mend = f"it must be {EXPECTED[field.reads]}, since [derived] uses it"
        rows.reject(bad & ~is_unknown, place, mend)
        if target and target.is_amount and target.bounds[0] == 0:
            # In a sum, a code such as -9 would pass as a slightly smaller amount.
            reject_codes(rows, place, (values < 0) & ~is_unknown)
        return np.where(is_unknown, np.nan, values)


def reject_codes(rows: Rows, place: int, unusable: Mask) -> None:
    """Reject the amounts that are negative or no number, which may be codes for "not measured"."""

    def reason(row: int) -> str:
        code = json.dumps(tidy(rows.text(place)[row].as_py() or "")[:_LONGEST_CODE])
        return (
            f"{rows.cell(place, row)}; it must be a number, and cannot be negative. If that "
            f"stands for an amount that was not measured, put unknown = [{code}] in a map"
        )

    rows.reject_each(unusable, reason)


def _matches(label: str, wanted_values: Sequence[str]) -> bool:
    """Tell whether a cell is one of the wanted values, in which * stands for anything."""
    key = name_key(label)
    patterns = [name_key(wanted) for wanted in wanted_values]
    return key in patterns or any(fnmatch.fnmatchcase(key, pattern) for pattern in patterns)


def _despite_blanks(arithmetic: Node, values: dict[str, Array]) -> Array:
    """Work out an amount from rows with blank cells, where it is plain what they mean.

    A blank adds nothing to a sum of amounts, and nothing times a blank is nothing.
    """

    def with_blanks_as(number: float) -> Array:
        return calculate(arithmetic, lambda name: np.nan_to_num(values[name], nan=number))

    is_all_blank = np.isnan(list(values.values())).all(axis=0)
    if _is_sum(arithmetic):
        return np.where(is_all_blank, np.nan, with_blanks_as(0))
    return np.where((with_blanks_as(1) == 0) & (with_blanks_as(2) == 0), 0, np.nan)


def _is_sum(node: Node) -> bool:
    """Tell whether arithmetic only adds columns, each perhaps times a number."""
    if node.kind == "name":
        return True
    if node.is_operator("*"):
        others = [operand for operand in node.operands if operand.kind != "number"]
        return len(others) == 1 and _is_sum(others[0])
    is_addition = node.is_operator("+") or node.kind == "brackets"
    return is_addition and all(map(_is_sum, node.operands))
