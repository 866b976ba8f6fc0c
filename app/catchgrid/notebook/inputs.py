"""Turn Python's values into what the commands take: files, and the plain values of TOML."""

import os
from collections.abc import Iterable, Mapping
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
        return {str(key): plain(inner) for key, inner in value.items() if inner is not None}
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [plain(inner) for inner in value]
    return value


def _is_plain_list(value: Any) -> bool:
    """Tell a column of values from a series that is labelled, as by year or by species."""
    return isinstance(value, pd.Series) and value.index.name is None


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
    if isinstance(data, Mapping) and all(isinstance(each, pd.DataFrame) for each in data.values()):
        draft.mkdir()
        for name, frame in data.items():
            if not str(name).replace("-", "_").isidentifier():
                raise InputError(f'"{name}" is not the name of a table, such as "catch".')
            table_file(frame, draft / name)
        return draft
    raise InputError(f"Cannot load a {type(data).__name__}; give a path or a pandas DataFrame.")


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
        if _needs_text(frame[name]):
            values = frame[name].astype(object)
            frame[name] = values.map(str).where(values.notna(), None)
    return frame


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
