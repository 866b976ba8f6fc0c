"""A load in progress: its rows, its slices and what is to be said of it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from psycopg.types.json import Jsonb

from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding
from catchgrid_etl.load.options import Options
from catchgrid_etl.postgres import Connection, copy_rows, scalar
from catchgrid_etl.wording import counted

if TYPE_CHECKING:
    from catchgrid_etl.load.rows import Rows
    from catchgrid_etl.reader import Table
    from catchgrid_etl.reader.header import Recognise

# A few bad rows are slips, and are kept aside. More suggest that the file is being misread.
MOST_BAD_SHARE = 0.05
# Stops a large misread file early, before its share is known.
MOST_BAD_ROWS = 200_000

SliceKey = tuple[tuple[str, Any], ...]


class Load:
    """A load in progress, as a kind's `write` sees it.

    A slice is the unit of replacement: a later load of the same kind, dataset and source takes
    the place of the slices whose keys it repeats. Every stored row carries its `slice_id`.
    """

    def __init__(self, connection: Connection, load_id: int, path: Path, options: Options) -> None:
        self._connection = connection
        self._copier = ThreadPoolExecutor(1)
        self._copying: Future[None] | None = None
        self.id = load_id
        self.path = path
        self.options = options
        self.source: str | None = None
        self.layout: str | None = None
        self.rows_read = 0
        self.rows_rejected = 0
        self.findings: list[Finding] = []
        self._rows_left_out = 0
        self._with_own_share: set[Finding] = set()
        self._first_rejection = ""
        self._screened: Counter[str] = Counter()
        self._slices: dict[SliceKey, int] = {}
        self._slice_rows: Counter[int] = Counter()
        self._last_slice: int = scalar(connection, "SELECT coalesce(max(id), 0) FROM raw.slice")

    @property
    def rows_wanted(self) -> int:
        """The rows read, less those that the user asked to leave out. Shares are of these."""
        return self.rows_read - self._rows_left_out

    @property
    def connection(self) -> Connection:
        """The load's connection, once it is free."""
        copying = self._copying
        self._copying = None
        if copying:
            copying.result()
        return self._connection

    def copy(self, *parts: tuple[str, Any]) -> None:
        """COPY Arrow tables, each given with its target's name, while the next rows are read."""

        def send(connection: Connection) -> None:
            for name, rows in parts:
                copy_rows(connection, name, rows)

        self._copying = self._copier.submit(send, self.connection)

    def close(self) -> None:
        """Let a COPY under way end, so that the transaction can."""
        self._copier.shutdown()

    @contextmanager
    def open(
        self, recognise: Recognise, path: Path | None = None, label: str | None = None
    ) -> Iterator[Table]:
        """Open the data table of the load's file, or of `path`.

        `label` names one of several tables in the file, in place of --table; "" allows any.
        """
        from catchgrid_etl.reader import open_table

        with open_table(
            path or self.path,
            recognise,
            table=self.options.table if label is None else label or None,
            date_order=self.options.date_order,
            decimal=self.options.decimal,
            encoding=self.options.encoding,
        ) as table:
            yield table
            self.findings += table.findings

    def batches(self, table: Table) -> Iterator[Rows]:
        """Go through a table's rows, counting them and keeping aside those that are rejected."""
        from catchgrid_etl.load.rows import Rows

        for batch in table.batches():
            rows = Rows(table, batch)
            if len(rows):
                yield rows
            self.rows_read += len(batch) + len(batch.ragged)
            self.reject(table.name, rows.rejected)

    def reject(self, file: str, rejected: Iterable[tuple[int, str, str]]) -> None:
        """Keep rows aside, each given as line, text and reason. `rows_read` must include them."""
        rows = sorted(rejected)
        if not rows:
            return
        line, _, reason = rows[0]
        self._first_rejection = self._first_rejection or f"{file}, line {line}: {reason}"
        self.rows_rejected += len(rows)
        if self.rows_rejected > MOST_BAD_ROWS:
            raise InputError(f"{self._first_rejection}. Over {MOST_BAD_ROWS:,} rows are bad.")
        statement = "COPY raw.rejected_row (load_id, file, line, text, reason) FROM STDIN"
        with self.connection.cursor().copy(statement) as copy:
            for row in rows:
                copy.write_row((self.id, file, *row))

    def note(self, code: str, detail: str, *, quoted: str = "", rows: int | None = None) -> None:
        """Say how the file was read, where that is no cause for doubt. See `Finding`."""
        self.findings.append(Finding(code, "pass", detail, quoted=quoted, rows=rows))

    def warn(
        self,
        code: str,
        detail: str,
        *,
        quoted: str = "",
        mend: str = "",
        rows: int | None = None,
        years: Iterable[int] = (),
        share: float | None = None,
    ) -> None:
        """Raise a warning, which every run that reads this load will repeat. See `Finding`.

        Unless `share` is given, it is `rows` over the rows of the file, or else the whole file.
        """
        self.findings.append(
            Finding(
                code,
                "warn",
                detail,
                mend=mend,
                quoted=quoted,
                rows=rows,
                years=tuple(years),
                share=1.0 if share is None else share,
            )
        )
        if share is not None:
            self._with_own_share.add(self.findings[-1])

    def screened(self, rule: str, removed: int) -> None:
        """Account for sound rows that do not become records of their own, as when merged."""
        self._screened[rule] += removed

    def leave_out(self, rule: str, n_rows: int) -> None:
        """Account for rows that the user does not want, which count in no share of the file."""
        self.screened(rule, n_rows)
        self._rows_left_out += n_rows

    def slice_id(self, key: Mapping[str, Any], rows: int) -> int:
        """Give the id of the slice with a key, such as {"year": 2008}, and add `rows` to it."""
        frozen = tuple((name, _whole(value)) for name, value in key.items())
        slice_id = self._slices.setdefault(frozen, self._last_slice + len(self._slices) + 1)
        self._slice_rows[slice_id] += rows
        return slice_id

    def recount(self, sizes: Mapping[int, int]) -> None:
        """Give each slice's number of records anew, once rows have been merged."""
        self._slice_rows = Counter(sizes)

    def check_rejected(self) -> None:
        """Refuse the load if too much of it is bad. Call it early to spare slow work."""
        if self.rows_rejected > MOST_BAD_SHARE * self.rows_wanted:
            raise InputError(
                f"{self._first_rejection}. {self.rows_rejected:,} of {self.rows_wanted:,} rows "
                f"{'is' if self.rows_rejected == 1 else 'are'} bad, over the limit of "
                f"{MOST_BAD_SHARE:.0%}."
            )

    def check(self) -> None:
        """Refuse the load if too much of it is bad, or if it has no records."""
        self.check_rejected()
        if not self._slices:
            raise InputError(f"{self.path.name}: holds no rows of data; check that it is whole.")

    def record(self) -> None:
        """Store the slices and the account of the rows."""
        with self.connection.cursor().copy(
            "COPY raw.slice (id, load_id, key, label, row_count) FROM STDIN"
        ) as copy:
            for key, slice_id in self._slices.items():
                label = _label([value for _, value in key])
                size = self._slice_rows[slice_id]
                copy.write_row((slice_id, self.id, Jsonb(dict(key)), label, size))
        steps = [("rows in the file", 0), ("rejected as bad", self.rows_rejected)]
        remaining = self.rows_read
        for step, (rule, removed) in enumerate([*steps, *self._screened.items()]):
            remaining -= removed
            self.connection.execute(
                "INSERT INTO raw.load_step (load_id, step, rule, removed, remaining) "
                "VALUES (%s, %s, %s, %s, %s)",
                [self.id, step, rule, removed, remaining],
            )
        self.connection.execute(
            "UPDATE raw.load SET source = %s, layout = %s, rows_read = %s, rows_rejected = %s "
            "WHERE id = %s",
            [self.source, self.layout, self.rows_read, self.rows_rejected, self.id],
        )
        if self.rows_rejected:
            self.warn(
                "rows-rejected",
                f"{counted(self.rows_rejected, 'bad row')} kept aside in "
                "pub.confidential_rejected_rows.",
                quoted=f"The first is {self._first_rejection}.",
                mend="Correct the file and load it again, or the results go without those rows.",
                rows=self.rows_rejected,
            )

    def record_findings(self) -> None:
        """Store the findings, each with its share of the file's rows."""
        statement = (
            "COPY raw.load_check (load_id, position, code, status, detail, quoted, mend, years, "
            "rows, share) FROM STDIN"
        )
        with self.connection.cursor().copy(statement) as copy:
            for position, found in enumerate(self.findings, 1):
                share = found.share
                if found.rows is not None and found not in self._with_own_share:
                    share = min(found.rows / max(self.rows_wanted, 1), 1)
                texts = (found.code, found.status, found.detail, found.quoted, found.mend)
                years = sorted({int(year) for year in found.years})
                copy.write_row((self.id, position, *texts, years, found.rows, share))


def _whole(value: Any) -> Any:
    """Turn 2008.0 into 2008, so that a key does not depend on how a number was stored."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _label(values: Sequence[Any]) -> str:
    """Name a slice for messages by its key, as in "CHN LL 2008", leaving out blanks."""
    return " ".join(str(value) for value in values if value is not None) or "all rows"
