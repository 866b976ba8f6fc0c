"""One analysis's latest finished run, read through `pub` alone, so that any reader can."""

from __future__ import annotations

import pickle
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from psycopg import sql

from catchgrid.db.connection import set_up_transaction
from catchgrid.publish.audience import FOR_ANALYSTS, WITHHELD_ANALYSIS, Audience, read_as
from catchgrid.publish.catalogue import View, is_confidential, read_catalogue
from catchgrid.publish.findings import CheckRow, read_warnings
from catchgrid_etl.errors import InputError
from catchgrid_etl.postgres import Connection, records, table_name

if TYPE_CHECKING:
    import pandas as pd

# A few megabytes; a whole grid is read once, and would only fill the memory.
_MOST_REMEMBERED_ROWS = 100_000

# Which rows are a run's, for the views in which the `analysis` column does not tell.
_OWN_ROWS = {
    "pub.loads": "id = ANY(%(loads)s::integer[])",
    "pub.screening": (
        "analysis = %(analysis)s OR (analysis IS NULL AND load_id = ANY(%(loads)s::integer[]))"
    ),
}


class WithheldError(Exception):
    """A confidential view was read without the user's asking. The report leaves that item out."""


@dataclass(frozen=True)
class Results:
    """A published run, as figures and exports read it.

    Attributes:
        connection: Open on one snapshot of the database.
        run: The run's row of `pub.runs`.
        catalogue: The views of `pub`, by their full names.
        audience: Whom the views are answering.
        years: The years that the user asked an exported table to span, if any.
    """

    connection: Connection
    run: Mapping[str, Any]
    catalogue: Mapping[str, View]
    audience: Audience = "unnamed"
    years: range | None = None
    _remembered: dict[tuple[str, bytes], pd.DataFrame] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    @property
    def confidential(self) -> bool:
        """Whether the user asked for the views that name vessels or shots."""
        return self.audience == "analyst"

    @property
    def caution(self) -> str:
        """What to tell somebody who might pass these results on; empty if they may."""
        return FOR_ANALYSTS if self.run["confidential"] and self.audience != "reader" else ""

    @property
    def name(self) -> str:
        return str(self.run["analysis"])

    @property
    def kind(self) -> str:
        return str(self.run["kind"])

    @property
    def settings(self) -> dict[str, Any]:
        return dict(self.run["settings"])

    @property
    def warnings(self) -> Sequence[CheckRow]:
        """The run's findings that did not pass, with those of its inputs."""
        return read_warnings(self.connection, self.name)

    @property
    def parameters(self) -> dict[str, Any]:
        """The values that every query of this run's rows may name."""
        loads = self.run["input_loads"] or []
        return {"analysis": self.name, "dataset": self.run["dataset"], "loads": loads}

    def read(
        self, query: str | sql.Composed, parameters: Mapping[str, Any] | None = None
    ) -> pd.DataFrame:
        """Run a query, in which `%(analysis)s` and `%(dataset)s` stand for this run's."""
        from catchgrid.db.frames import read_frame

        text = query if isinstance(query, str) else query.as_string(self.connection)
        if is_confidential(text) and not self.confidential:
            raise WithheldError
        values = self.parameters | dict(parameters or {})
        # Several figures often read the same rows, which cannot change within the snapshot.
        key = (text, pickle.dumps(values))
        if key not in self._remembered:
            frame = read_frame(self.connection, query, values)
            if len(frame) > _MOST_REMEMBERED_ROWS:
                return frame
            self._remembered[key] = frame
        return self._remembered[key].copy()

    def view(self, name: str, order_by: tuple[str, ...] = ()) -> pd.DataFrame:
        """Read this analysis's rows of a view, without geometry."""
        return self.read(self.select(name, order_by))

    def select(
        self, name: str, order_by: tuple[str, ...] = (), *, geometry: bool = False
    ) -> sql.Composed:
        """Write the query for this analysis's rows, in an order that is the same every time.

        Rows are sorted by `order_by`, in which "-share" means largest first, and then by the
        other columns from left to right. With `geometry`, a layer's shapes come as hexadecimal WKB.
        """
        view = self.catalogue[name]
        columns = [column for column in view.columns if not column.is_geometry]
        selected: list[sql.Composable] = [sql.Identifier(column.name) for column in columns]
        if geometry and view.is_layer:
            selected.append(sql.SQL("encode(ST_AsBinary(geom), 'hex') AS geom"))
        order = [_sort_key(key) for key in order_by]
        for column in columns:
            # PostgreSQL cannot sort json, and ids differ between runs of the same data.
            if column.type != "json" and column.name not in ("id", "analysis"):
                order.append(sql.Identifier(column.name))
        return sql.SQL("SELECT {} FROM {} ORDER BY {}").format(
            sql.SQL(", ").join(selected), own_rows(name), sql.SQL(", ").join(order)
        )


def _sort_key(key: str) -> sql.Composable:
    if key.startswith("-"):
        return sql.SQL("{} DESC").format(sql.Identifier(key[1:]))
    return sql.Identifier(key)


def own_rows(view: str) -> sql.Composed:
    """Write `view WHERE ...` for the rows that belong to a run. It takes `Results.parameters`."""
    condition = _OWN_ROWS.get(view, "analysis = %(analysis)s")
    return sql.SQL("{} WHERE {}").format(table_name(view), sql.SQL(condition))


@contextmanager
def snapshot(connection: Connection) -> Iterator[None]:
    """Read one state of the database, whatever is loaded or run meanwhile."""
    with connection.transaction():
        connection.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        set_up_transaction(connection)
        yield


def latest_runs(connection: Connection) -> list[dict[str, Any]]:
    """Read the row of `pub.runs` of each analysis's published run."""
    return records(connection, "SELECT * FROM pub.runs WHERE published ORDER BY kind, analysis")


@contextmanager
def open_results(
    connection: Connection, name: str, *, confidential: bool = False, as_reader: bool = False
) -> Iterator[Results]:
    """Open the published run of the analysis `name`, on one snapshot of the database."""
    with snapshot(connection):
        audience = read_as(connection, confidential=confidential, as_reader=as_reader)
        runs = {run["analysis"]: run for run in latest_runs(connection)}
        if name not in runs:
            known = f"These have: {', '.join(runs)}." if runs else "Start with `catchgrid run`."
            raise InputError(f'No analysis named "{name}" has a finished run. {known}')
        if confidential and audience != "analyst":
            raise InputError("Confidential results need a login with the analyst role.")
        results = Results(connection, runs[name], read_catalogue(connection), audience)
        for found in results.warnings if audience == "reader" else ():
            if found["code"] == WITHHELD_ANALYSIS:
                raise InputError(f'"{name}" is for analysts. {found["detail"]}')
        yield results
