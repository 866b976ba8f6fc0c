"""Turn Python's values into what the commands take: files, and the plain values of TOML."""

import os
from collections.abc import Iterable, Mapping, Set
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import tomli_w

from catchgrid_etl.errors import InputError


def plain(value: Any) -> Any:
    """Give a setting as an analysis file would hold it. A key whose value is None is left out."""
    if isinstance(value, Mapping | pd.Series) and not _is_plain_list(value):
        _check_years(value.get("years"))
        return {str(key): plain(inner) for key, inner in value.items() if inner is not None}
    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, np.generic):
        return _plain_scalar(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [plain(inner) for inner in value]
    return value


def _plain_scalar(value: np.generic) -> Any:
    """Give numpy's value as Python's. `item` alone turns a time in nanoseconds into a count."""
    if isinstance(value, np.datetime64):
        return plain(pd.Timestamp(value))
    if isinstance(value, np.timedelta64):
        return plain(pd.Timedelta(value))
    if isinstance(value, np.floating):
        # By its digits, or a float32 of 0.1 would be 0.10000000149.
        return float(str(value))
    return value.item()


def _check_years(years: Any) -> None:
    """Refuse two years that were picked out, since as a list they would be a range's ends."""
    if isinstance(years, range | Set) and len(years) == 2:
        first, last = sorted(int(year) for year in years)
        if last - first > 1:
            raise InputError(
                f"years is {years!r}, but it cannot skip years. "
                f'For all from the first to the last, write "{first}-{last}".'
            )


def _is_plain_list(value: Any) -> bool:
    """Tell a column of values from a series that is labelled, as by year or by species."""
    if not isinstance(value, pd.Series):
        return False
    return value.index.name is None and value.index.inferred_type != "string"


def table_file(data: Any, draft: Path) -> Path:
    """Give the path of a table, first writing it if it is a frame or a dictionary of frames.

    A frame goes as Parquet, which keeps every digit and every type, so it meets the same reader
    and the same checks as a file. `draft` is where to write, without an ending.
    """
    if isinstance(data, str | os.PathLike):
        return Path(data).expanduser()
    if isinstance(data, pd.DataFrame):
        path = draft.with_name(f"{draft.name}.parquet")
        _storable(data).to_parquet(path, index=False)
        return path
    if isinstance(data, Mapping):
        _write_folder(data, draft)
        return draft
    raise InputError(f"Cannot load a {type(data).__name__}; give a path or a pandas DataFrame.")


def _write_folder(tables: Mapping[Any, Any], folder: Path) -> None:
    """Write a stock's frames as a folder of files."""
    folder.mkdir()
    for key, frame in tables.items():
        # The manual and the load's warnings name each table by its file.
        name = str(key).removesuffix(".csv")
        if not name.replace("-", "_").isidentifier():
            raise InputError(f'"{key}" is not the name of a table, such as "catch".')
        if name != key and name in tables:
            raise InputError(f'"{name}" and "{key}" are the same table; give only one.')
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f'"{key}" is a {type(frame).__name__}; give a pandas DataFrame.')
        table_file(frame, folder / name)


def map_file(given: Any, draft: Path) -> Path:
    """Give the path of a map file, first writing it at `draft` if it is a dictionary."""
    if not isinstance(given, Mapping):
        return Path(given).expanduser()
    try:
        draft.write_text(tomli_w.dumps(plain(given)), encoding="utf-8")
    except TypeError as error:
        raise InputError(f"A map holds only text, numbers, lists and tables: {error}.") from None
    return draft


def _storable(frame: pd.DataFrame) -> pd.DataFrame:
    """Give a frame the columns that a file would have, each of one type."""
    if frame.columns.nlevels > 1:
        raise InputError("The frame has several rows of headings; give each column one name.")
    # An index with a name holds data, as after set_index or groupby.
    levels = [name for name in frame.index.names if name is not None and name not in frame]
    frame = frame.reset_index(levels) if levels else frame.copy(deep=False)
    frame.columns = frame.columns.map(str)
    repeated = frame.columns[frame.columns.duplicated()]
    if len(repeated):
        raise InputError(f'The frame has two columns named "{repeated[0]}"; rename or drop one.')
    for name in frame.columns:
        frame[name] = _unpacked(frame[name])
        if _needs_text(frame[name]):
            values = frame[name].astype(object)
            frame[name] = values.map(str).where(values.notna(), None)
    shapes = [name for name, dtype in frame.dtypes.items() if dtype.name == "geometry"]
    if shapes and getattr(frame, "active_geometry_name", None) is None:
        import geopandas

        # A merge or a copy can leave shapes in a plain frame, which cannot write them.
        frame = geopandas.GeoDataFrame(frame, geometry=shapes[0])
    return frame


def _unpacked(column: pd.Series) -> pd.Series:
    """Undo the ways of saving memory that Parquet refuses, or that lose a time's zone or unit."""
    dtype = column.dtype
    if isinstance(dtype, pd.SparseDtype):
        return column.astype(dtype.subtype)
    if isinstance(dtype, pd.CategoricalDtype) and dtype.categories.dtype.kind in "mM":
        return column.astype(dtype.categories.dtype)
    return column


def _needs_text(column: pd.Series) -> bool:
    """Tell whether Parquet has no type for a column, as for one that mixes words and numbers."""
    is_category = isinstance(column.dtype, pd.CategoricalDtype)
    dtype = column.cat.categories.dtype if is_category else column.dtype
    if isinstance(dtype, pd.PeriodDtype | pd.IntervalDtype):
        return True
    if not pd.api.types.is_object_dtype(dtype):
        return False
    try:
        pa.array(column, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError):
        return True
    return False
