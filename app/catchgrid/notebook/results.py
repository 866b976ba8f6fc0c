"""A published run, as Python sees it."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from catchgrid.database import connect_to_read
from catchgrid.failures import explained
from catchgrid.notebook import tables
from catchgrid.publish import deliver
from catchgrid.publish.findings import headlines
from catchgrid.publish.provenance import CHECKS
from catchgrid.publish.results import Results, WithheldError, open_results
from catchgrid_etl.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def result(name: str, *, confidential: bool = False, as_reader: bool = False) -> Result:
    """Open the published result of an analysis that has been run, here or by a command.

    Args:
        name: The analysis, as `catchgrid status` lists it.
        confidential: Include vessels and shots. This needs the analyst role.
        as_reader: Hold only what a reader sees, for sending out.

    Raises:
        InputError: No analysis of that name has a finished run.
    """
    with (
        explained(),
        connect_to_read() as connection,
        open_results(connection, name, confidential=confidential, as_reader=as_reader) as results,
    ):
        run_id = results.run["id"]
        return Result(name, results.kind, run_id, results.settings, confidential, as_reader)


@dataclass(frozen=True, repr=False)
class Result:
    """One run of an analysis, from `catchgrid.run` or `catchgrid.result`.

    It reads the database each time that it is asked. Once its name has been run again it raises
    `InputError`, so that it never gives another run's numbers.

    Attributes:
        name: The analysis's name.
        kind: Its kind, such as "cpue".
        run_id: The run's number in `pub.runs`.
        settings: Its keys, with the defaults filled in.
        confidential: Whether it includes vessels and shots.
        as_reader: Whether it holds only what a reader sees.
    """

    name: str
    kind: str
    run_id: int
    settings: dict[str, Any] = field(compare=False)
    confidential: bool = False
    as_reader: bool = False

    @property
    def checks(self) -> pd.DataFrame:
        """Every finding of the run and of its inputs, those that did not pass first."""
        return self.table(CHECKS.view)

    @property
    def warnings(self) -> list[str]:
        """A paragraph for each cause of a warning or a failure, weightiest first."""
        with self._opened() as results:
            return [headline.text for headline in headlines(results.warnings)]

    @property
    def tables(self) -> list[str]:
        """The names that `table` takes, the main one first."""
        with self._opened() as results:
            return tables.names(results)

    @property
    def figures(self) -> list[str]:
        """The titles that `plot` takes. A run may have nothing to show in some."""
        from catchgrid.notebook import plots

        return list(plots.declared_figures(self.kind))

    @property
    def maps(self) -> list[str]:
        """The titles that `map` takes. A run may have no cells in some."""
        from catchgrid.notebook import plots

        with self._opened() as results:
            return list(plots.declared_maps(results))

    def table(self, name: str | None = None) -> pd.DataFrame:
        """Read this run's rows of a view of `pub`.

        Args:
            name: The view, such as "cpue_index". The default is the main table.

        Returns:
            A GeoDataFrame if the view is a layer, and otherwise a DataFrame.
        """
        with self._opened() as results:
            return tables.read(results, name)

    def plot(self, title: str | None = None) -> Figure:
        """Draw one of the report's figures.

        Args:
            title: One of `figures`. The default is the first.

        Returns:
            A matplotlib figure, which a notebook shows and `savefig` writes.
        """
        from catchgrid.notebook import plots

        with self._opened() as results:
            return plots.figure(results, title)

    def map(
        self,
        title: str | None = None,
        *,
        year: int | str | Sequence[int] | None = None,
        **chosen: Any,
    ) -> Figure:
        """Draw a layer's cells over the coastline.

        Args:
            title: One of `maps`. The default is the first that has cells.
            year: The year to draw, or several side by side, as a list or as "2000-2005". The
                default is the last.
            **chosen: The value to keep of any other column, such as `flag="JPN"`. As in the
                report, effort and catch are summed over the rest, and rates are averaged.

        Returns:
            A matplotlib figure.
        """
        from catchgrid.notebook import plots

        with self._opened() as results:
            return plots.layer_map(results, title, year, chosen)

    def report(self, out: str | os.PathLike[str] | None = None) -> Path:
        """Write the report as one HTML page, as `catchgrid report` does.

        Args:
            out: The file. The default is NAME.html.

        Returns:
            The file's path.
        """
        with self._opened() as results:
            return deliver.write_report(results, None if out is None else Path(out).expanduser())

    def export(
        self,
        format: str,
        out: str | os.PathLike[str],
        *,
        view: str | Sequence[str] = (),
        years: str | Sequence[int] | None = None,
    ) -> list[Path]:
        """Write the results as files, as `catchgrid export` does.

        Args:
            format: "csv", "parquet", "gpkg" or "xlsx"; "ss3", "jabba" or "spict" for an index;
                "iccat" for effort.
            out: A file. For csv and parquet, a folder gets every table.
            view: The only view or views to write.
            years: For jabba, the first and last years of the catch table.

        Returns:
            The files of results.
        """
        views = [view] if isinstance(view, str) else list(view)
        span = years if years is None or isinstance(years, str) else "-".join(map(str, years))
        with self._opened() as results:
            return deliver.write_export(results, format, Path(out).expanduser(), views, span)

    def __repr__(self) -> str:
        from catchgrid.notebook import display

        try:
            with self._opened() as results:
                return display.as_text(results)
        except InputError as error:
            return str(error)

    def _repr_html_(self) -> str | None:
        from catchgrid.notebook import display

        try:
            with self._opened() as results:
                return display.as_html(results)
        except InputError:
            return None  # the notebook then shows the text, which says why

    @contextmanager
    def _opened(self) -> Iterator[Results]:
        """Open the published run, which must still be this one."""
        audience = {"confidential": self.confidential, "as_reader": self.as_reader}
        with (
            explained(),
            connect_to_read() as connection,
            open_results(connection, self.name, **audience) as results,
        ):
            if results.run["id"] != self.run_id:
                raise InputError(
                    f'"{self.name}" has been run again, and run {results.run["id"]} has taken the '
                    f"place of run {self.run_id}. To compare two runs, give each its own name."
                )
            try:
                yield results
            except WithheldError:
                raise InputError(
                    "That shows vessels or shots. Open the result with "
                    f"catchgrid.result({self.name!r}, confidential=True)."
                ) from None
