"""A table's rows in our names and units, and the ways to reject them or remark on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.fields import Field
from catchgrid_etl.logbooks.maps.columns import ColumnRoles
from catchgrid_etl.logbooks.maps.mapfile import FileMap
from catchgrid_etl.logbooks.reading.cells import is_among, read_cells
from catchgrid_etl.reader import Batch
from catchgrid_etl.wording import counted, listed

_MOST_LINES = 3  # that a message spells out


@dataclass
class FileRecords:
    """A file's rows, as far as they have been read and checked.

    Rejected rows remain in all the frames, which have the same index. A method that takes
    `marked` is given true or false for some or all of that index; rejected rows never count.

    Attributes:
        load: The load that reads the file.
        name: Of the file, or of the table in it, for messages.
        header: As it is in the file, and then the map's derived columns.
        file_map: The load's map.
        columns: What each column of the header holds.
        frame: Every field of the layout, blank where the file lacks it; `line` in the file; and
            `keep`, which is false once the row is rejected.
        catches: In kg, with a column for each species of a wide logbook.
        counts: Likewise, in numbers of fish.
        covariates: A logbook's other columns.
        batches: The rows as they were filed, from which a rejected one's text is taken.
        left_out: The rows that the map's `[where]` leaves out, which are in none of the above.
        is_emptied: Marks the rows that it spares to stand for their shots, without their catch.
        catch_filters: The names under `[where]` that choose among a shot's catches.
    """

    load: Load
    name: str
    header: tuple[str, ...]
    file_map: FileMap
    columns: ColumnRoles
    frame: pd.DataFrame
    catches: pd.DataFrame
    counts: pd.DataFrame
    covariates: pd.DataFrame
    batches: list[Batch]
    left_out: list[Batch]
    is_emptied: "pd.Series[bool]"
    catch_filters: Sequence[str]

    def has(self, field: str) -> bool:
        """Tell whether the file or its map gives a field."""
        return field in self.columns.fields or field in self.file_map.constants

    def read(self, place: int, field: Field) -> "pd.Series[Any]":
        """Read any column as a field, with blanks for the cells that cannot be read so."""
        parts = [read_cells(batch, place, field, self.file_map)[0] for batch in self.batches]
        return pd.Series(np.concatenate(parts))

    def is_among(self, place: int, codes: Sequence[str]) -> "pd.Series[bool]":
        """Mark the rows whose cell in a column is one of some codes of the map."""
        return pd.Series(np.concatenate([is_among(batch, place, codes) for batch in self.batches]))

    def kept(self, marked: "pd.Series[bool]") -> "pd.Series[bool]":
        """Tell, for every row of the file, whether it is marked and has not been rejected."""
        return marked.reindex(self.frame.index, fill_value=False) & self.frame["keep"]

    def years_of(self, kept: "pd.Series[bool]") -> list[int]:
        """List the years of some rows, as `kept` gives them, for a finding."""
        years = self.frame.loc[kept, "year"]
        if "date" in self.frame:
            years = self.frame.loc[kept, "date"].dt.year.fillna(years)
        return sorted(int(year) for year in years.dropna().unique())

    def reject(self, marked: "pd.Series[bool]", reason: str) -> None:
        """Set the marked rows aside. `reason` follows the line's number in a message."""
        bad = self.kept(marked)
        batch_starts = np.cumsum([0, *map(len, self.batches)])
        lines = self.frame["line"].to_numpy()
        rejected = []
        for row in np.flatnonzero(bad).tolist():
            batch = int(np.searchsorted(batch_starts, row, side="right")) - 1
            text = self.batches[batch].row_text(row - batch_starts[batch])
            rejected.append((int(lines[row]), text, reason))
        self.frame["keep"] &= ~bad
        self.load.reject(self.name, rejected)

    def leave_out(self, marked: "pd.Series[bool]", rule: str) -> None:
        """Go on without the marked rows, which are sound. `pub.screening` counts them."""
        dropped = self.kept(marked)
        if dropped.any():
            self.frame["keep"] &= ~dropped
            self.load.leave_out(rule, int(dropped.sum()))

    def first_line(self, marked: "pd.Series[bool]") -> str:
        """Name the file and the first marked line, as an error begins."""
        return f"{self.name}, line {self.frame.loc[self.kept(marked), 'line'].min()}"

    def note_rows(self, marked: "pd.Series[bool]", code: str, what: str) -> None:
        """Say how the marked rows were read, if there are any. See `warn_rows`."""
        lines = self.frame.loc[self.kept(marked), "line"].tolist()
        if lines:
            detail = f"In {counted(len(lines), 'row')}, {what}"
            self.load.note(code, detail, quoted=see_lines(self.name, lines), rows=len(lines))

    def warn_rows(
        self,
        marked: "pd.Series[bool]",
        code: str,
        what: str,
        *,
        mend: str,
        quoted: str = "",
        n_shots: int | None = None,
    ) -> None:
        """Warn of the marked rows, if there are any.

        `what` is the rest of a sentence that starts "In 3 rows,". It and `mend` hold nothing
        from the file. That goes in `quoted`, to which the first lines' numbers are added.
        Where only the first row of each shot is marked, `n_shots` is how many shots there are.
        """
        kept = self.kept(marked)
        lines = self.frame.loc[kept, "line"].tolist()
        if lines:
            self.load.warn(
                code,
                f"In {counted(len(lines), 'shot' if n_shots else 'row')}, {what}",
                quoted=f"{quoted} {see_lines(self.name, lines)}".lstrip(),
                mend=mend,
                rows=len(lines),
                years=self.years_of(kept),
                share=len(lines) / (n_shots or len(self.frame)),
            )


def see_lines(file_name: str, lines: list[int]) -> str:
    noun = "line" if len(lines) == 1 else "lines"
    return f"See {file_name}, {noun} {listed(lines, _MOST_LINES)}."
