"""Opening a file: choosing the member that holds the data, and handing out its rows."""

import codecs
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding
from catchgrid_etl.reader import limits
from catchgrid_etl.reader.batch import Batch
from catchgrid_etl.reader.containers import Member, Unpacker
from catchgrid_etl.reader.data_rows import data_chunks
from catchgrid_etl.reader.date_spellings import ORDERS
from catchgrid_etl.reader.dates import DateReader
from catchgrid_etl.reader.decimals import MARKS, NumberReader
from catchgrid_etl.reader.header import (
    Recognise,
    UnknownHeaderError,
    check_header,
    find_header,
    likeliest_header,
)
from catchgrid_etl.reader.remarks import Remarks
from catchgrid_etl.reader.source import Header, Source, Top, quoted, tidy
from catchgrid_etl.wording import listed


class SeveralTablesError(InputError):
    """More than one member has a header that the caller knows: see `labels` and `headers`."""

    def __init__(self, name: str, headers: dict[str, tuple[str, ...]]) -> None:
        super().__init__(
            f"{name}: several tables hold data ({listed(headers)}); "
            "load them one at a time with --table."
        )
        self.labels = list(headers)
        self.headers = list(headers.values())


class Table:
    """The data table of one file, as `open_table` gives it.

    Attributes:
        name: What messages call it: the file, then any zip member, sheet or Access table.
        header: The names of its columns.
    """

    def __init__(
        self,
        source: Source,
        header: Header,
        remarks: Remarks,
        date_order: str | None,
        decimal: str | None,
    ) -> None:
        self.name = source.name
        self.header = header.names
        self._remarks = remarks
        self._chunks = partial(data_chunks, source, header, remarks)
        self._numbers = NumberReader(
            self.name, self.header, decimal, header.delimiter == ",", self._chunks, remarks
        )
        self._dates = DateReader(self.name, self.header, date_order, self._chunks, remarks)

    @property
    def findings(self) -> list[Finding]:
        """What the user should know of how the file was read; complete after the last batch."""
        return self._remarks.findings

    def batches(self) -> Iterator[Batch]:
        """Read the rows in file order. Truncation may come to light only after the last batch."""
        for chunk in self._chunks():
            yield Batch(chunk, self._numbers, self._dates)


@contextmanager
def open_table(
    path: str | Path,
    recognise: Recognise,
    *,
    table: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Iterator[Table]:
    """Open the one table in a file whose header `recognise` accepts.

    Args:
        path: The file. Its format is told from its content.
        recognise: Told the names in a row, it says whether that is the header.
        table: The sheet, zip member or Access table to read, where several would do.
        date_order: "dmy", "mdy" or "ymd", where the file may not show it.
        decimal: "point" or "comma", likewise.
        encoding: Of text that is not UTF-8, which is otherwise guessed.

    Raises:
        UnknownHeaderError: If no header is recognised.
        SeveralTablesError: If more than one is.
        InputError: If anything else is wrong with the file. Reading its rows may raise it too.
    """
    _check_choice("--date-order", date_order, ORDERS)
    _check_choice("--decimal", decimal, MARKS)
    _check_encoding(encoding)
    name = tidy(Path(path).name)
    with ExitStack() as stack:
        members = Unpacker(stack, encoding).members(Path(path))
        remarks = Remarks()
        chosen = _choose(name, _wanted(name, members, table), recognise)
        skipped = [member.label for member in members if member is not chosen.member]
        if skipped:
            remarks.note(
                "tables-skipped",
                "Only one of the tables in the file is read.",
                quoted=f"{name}: read {chosen.member.label}; skipped {listed(skipped)}.",
            )
        check_header(chosen.source.name, chosen.header, chosen.tops, remarks)
        yield Table(chosen.source, chosen.header, remarks, date_order, decimal)


def _check_choice(option: str, value: str | None, choices: Collection[str]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{option} is {quoted(value)}; give one of {listed(choices)}.")


def _check_encoding(encoding: str | None) -> None:
    try:
        # Encoding nothing also refuses the codecs that are not for text, such as "hex".
        "".encode(codecs.lookup(encoding or "utf-8").name)
    except LookupError:
        raise InputError(
            f"the encoding {quoted(encoding or '')} is unknown; give one such as cp1252."
        ) from None


def _wanted(name: str, members: list[Member], table: str | None) -> list[Member]:
    """Narrow the members to those that --table names or, without it, to those read unasked."""
    if table is None:
        return [member for member in members if not member.on_request]
    # One --table may serve several files, of which some are plain text.
    if members and not members[0].place:
        return members
    wanted = [member for member in members if member.label == table]
    wanted = wanted or [member for member in members if member.answers_to(table)]
    if not wanted:
        raise InputError(
            f"{name}: holds no table {quoted(table)}; "
            f"give --table one of {listed(member.label for member in members)}."
        )
    return wanted


class _RecognisedTable(NamedTuple):
    member: Member
    source: Source
    header: Header
    tops: list[Top]


def _choose(name: str, members: list[Member], recognise: Recognise) -> _RecognisedTable:
    """Find the one member whose header is recognised."""
    found = []
    # Failing that, the widest header that there seems to be is shown to the user.
    likeliest_source = name
    likeliest_names: tuple[str, ...] = ()
    is_cut_short = False
    for member in members:
        if member.source is None:
            continue
        tops = _narrow_enough(member.source)
        header = find_header(tops, recognise)
        if header:
            found.append(_RecognisedTable(member, member.source, header, tops))
            continue
        names = likeliest_header(tops)
        if len(names) > len(likeliest_names):
            likeliest_source = member.source.name
            likeliest_names = names
            is_cut_short = _may_be_all_titles(tops)
    if len(found) == 1:
        return found[0]
    if found:
        raise SeveralTablesError(name, {each.member.label: each.header.names for each in found})
    if is_cut_short:
        raise InputError(
            f"{likeliest_source}: its first {limits.TOP_ROWS} rows hold no known header, and "
            f"most have one cell. At most {limits.TOP_ROWS - 1} rows of titles may be above the "
            "header; remove the rest, or check how the columns are separated."
        )
    if likeliest_names:
        raise UnknownHeaderError(likeliest_source, likeliest_names)
    raise InputError(f"{name}: is empty, or holds no table; check that it is the right file.")


def _may_be_all_titles(tops: list[Top]) -> bool:
    """Tell whether the search for a header ended at its limit, among rows of one cell."""
    for top in tops:
        lone_cells = sum(len([cell for cell in row.cells if cell.strip()]) < 2 for row in top.rows)
        if len(top.rows) < limits.TOP_ROWS or lone_cells < len(top.rows) / 2:
            return False
    return True


def _narrow_enough(source: Source) -> list[Top]:
    """Give the source's first rows, less any that are wider than a table may be."""
    tops = []
    for delimiter, rows in source.tops():
        if rows and len(rows[0].cells) > limits.COLUMNS:
            raise InputError(
                f"{source.name}, line {rows[0].line}: has {len(rows[0].cells):,} columns, and the "
                f"limit is {limits.COLUMNS:,}; remove those that are not data."
            )
        tops.append(Top(delimiter, [row for row in rows if len(row.cells) <= limits.COLUMNS]))
    return tops
