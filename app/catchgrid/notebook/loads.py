"""`catchgrid.load`."""

import os
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from catchgrid.failures import explained
from catchgrid.loading import load_each, mode_of, show_findings
from catchgrid.messages import inform
from catchgrid.notebook.inputs import map_file, plain, table_file
from catchgrid.notebook.queries import sql
from catchgrid_etl.errors import InputError
from catchgrid_etl.load import Options, Receipt

FileName: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = FileName | pd.DataFrame | Mapping[str, pd.DataFrame] | int

_CHECKS = "SELECT * FROM pub.load_checks WHERE load_id = ANY(%s) ORDER BY load_id, position"


@dataclass(frozen=True, repr=False)
class Loaded:
    """What a call of `load` did.

    Attributes:
        files: A row for each file or frame, with the keys of `catchgrid load --json`, such as
            `status`, `load_id`, `rows_read` and `rows_rejected`.
        checks: The loads' findings, as `pub.load_checks` holds them. A dry run stores none.
        warnings: The text of each finding that did not pass.
    """

    files: pd.DataFrame
    checks: pd.DataFrame
    warnings: list[str]

    def __repr__(self) -> str:
        lines = [*self.files.get("message", []), *(f"warning: {text}" for text in self.warnings)]
        return "\n".join(lines) or "Nothing was loaded."


def load(
    kind: str,
    data: Data | Sequence[Data],
    *,
    dataset: str = "default",
    append: bool = False,
    replace_all: bool = False,
    dry_run: bool = False,
    map: FileName | Mapping[str, Any] | None = None,
    catch: FileName | pd.DataFrame | None = None,
    table: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    flag: str | None = None,
    gear: str | None = None,
    layer: str | None = None,
    name_field: str | None = None,
    name: str | None = None,
    crs: str | None = None,
    smooth: float | None = None,
    within: float | None = None,
    quiet_for: float = 0,
) -> Loaded:
    """Load files or frames, each whole or not at all, as `catchgrid load` does.

    Args:
        kind: What the data is, such as "logbook", "task1" or "task2". "inbox" loads what is new
            in a folder, and "undo" undoes a load.
        data: A path, a DataFrame or GeoDataFrame, or a list of them. A stock's folder may be a
            dictionary of frames by table name. For "undo", the number of a load.
        dataset: The dataset to load into.
        append: Add to what is loaded, and replace nothing.
        replace_all: Replace everything of this kind, dataset and source.
        dry_run: Say what would happen, and change nothing.
        map: The names and units of the columns: a map file, or a dictionary with its keys.
        catch: For a logbook of hauls, the table of their catches.
        table: The sheet, zip member, layer or Access table to read.
        date_order: "dmy", "mdy" or "ymd", where the dates do not show it.
        decimal: "point" or "comma", where the numbers do not show it.
        encoding: The encoding of text, such as "cp1252".
        flag: For Task II without flags, the flag.
        gear: For Task II without gears, the gear.
        layer: For areas, their use: "oceans", "zones" or a name of your own.
        name_field: For areas, the column of their names.
        name: For a grid, what analyses call it.
        crs: For a geographic file that states none, its CRS, such as "EPSG:32609".
        smooth: For an axis, the kilometres over which to smooth a raw contour.
        within: For covariates, how many kilometres a value reaches.
        quiet_for: For an inbox, leave files that changed within this many seconds.

    Returns:
        What became of each file. Notes and warnings are also printed.

    Raises:
        InputError: A file or option is wrong. Other files of the list are loaded all the same,
            unless `replace_all` is set.
        CatchgridError: The database or the disk failed.
    """
    with explained(), tempfile.TemporaryDirectory(prefix="catchgrid-") as temporary:
        folder = Path(temporary)
        options = Options(
            dataset=dataset,
            mode=mode_of(append, replace_all),
            dry_run=dry_run,
            map=None if map is None else map_file(map, folder / "map.toml"),
            catch=None if catch is None else table_file(catch, folder / "catch"),
            table=table,
            date_order=date_order,
            decimal=decimal,
            encoding=encoding,
            layer=layer,
            name_field=name_field,
            name=name,
            crs=crs,
            smooth_km=None if smooth is None else float(smooth),
            within_km=None if within is None else float(within),
            flag=flag,
            gear=gear,
        )
        receipts = []
        for receipt in load_each(kind, _targets(kind, data, folder), options, quiet_for):
            receipts.append(receipt)
            if receipt.status != "failed":
                inform(receipt.message)
                show_findings(receipt)
    return _outcome(receipts)


def _targets(kind: str, data: Any, folder: Path) -> list[str]:
    """Name what is to be loaded as the command would be given it, writing frames in `folder`."""
    given = list(data) if isinstance(data, list | tuple) else [data]
    if not given:
        raise InputError("The list of files is empty.")
    if kind == "undo":
        return [str(plain(number)) for number in given]
    names = ["frame"] if len(given) == 1 else [f"frame-{n + 1}" for n in range(len(given))]
    return [str(table_file(each, folder / name)) for each, name in zip(given, names, strict=True)]


def _outcome(receipts: list[Receipt]) -> Loaded:
    """Gather what became of the files, or raise the errors of those that failed."""
    failures = [receipt.message for receipt in receipts if receipt.status == "failed"]
    if failures:
        raise InputError("\n".join(failures))
    in_force = [receipt for receipt in receipts if receipt.status in ("loaded", "unchanged")]
    checks = sql(_CHECKS, [[receipt.load_id for receipt in in_force]])
    warnings = []
    for receipt in receipts:
        if receipt.status == "unchanged":
            # A cell that is run again must not look cleaner than it did the first time.
            own = checks[checks["load_id"] == receipt.load_id]
            warnings += list(own.loc[~own["passed"], "detail"])
        else:
            warnings += receipt.warnings
    return Loaded(pd.DataFrame(receipts), checks, warnings)
