"""`catchgrid.sql`, and the making of frames with a geometry."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from catchgrid.database import connect_to_read
from catchgrid.db.frames import ARROW_TYPE_OF_OID
from catchgrid.db.statements import run_statements
from catchgrid.failures import explained
from catchgrid.notebook.inputs import plain
from catchgrid_etl.errors import InputError
from catchgrid_etl.postgres import column

_SPATIAL_TYPES = "SELECT oid FROM pg_type WHERE typname IN ('geometry', 'geography')"


def sql(query: str, parameters: Sequence[Any] | Mapping[str, Any] | None = None) -> pd.DataFrame:
    """Run SQL, as `catchgrid sql` does, and return the rows.

    Args:
        query: One statement or several. The views are in the schema `pub`.
        parameters: The values of each `%s` in the query, or a dictionary for each `%(name)s`.
            Pass names and other text this way, and never by joining strings.

    Returns:
        The rows of the last statement that gave any: a GeoDataFrame if they have a geometry,
            and otherwise a DataFrame.

    Raises:
        InputError: The database refused the SQL.
        CatchgridError: The database cannot be reached.
    """
    if isinstance(parameters, str | int | float | np.generic):
        raise InputError(f"parameters is {parameters!r}; give a list, as in [{parameters!r}].")
    if isinstance(parameters, Mapping):
        parameters = {name: plain(value) for name, value in parameters.items()}
    elif parameters is not None:
        parameters = [plain(value) for value in parameters]
    with explained(), connect_to_read() as connection:
        cursor = run_statements(connection, query, parameters)
        if cursor is None:
            return pd.DataFrame()
        described = cursor.description or []
        rows = cursor.fetchall()
        spatial_types = column(connection, _SPATIAL_TYPES)
    by_column = zip(*rows, strict=True) if rows else [()] * len(described)
    columns = [
        _series(values, each.type_code).rename(each.name)
        for values, each in zip(by_column, described, strict=True)
    ]
    shapes = [each.name for each in described if each.type_code in spatial_types]
    return with_geometry(pd.concat(columns, axis="columns"), shapes)


def with_geometry(frame: pd.DataFrame, names: Sequence[str], srid: int = 0) -> pd.DataFrame:
    """Read the named columns as hexadecimal WKB, and make the first the frame's geometry.

    `srid` is the number of their CRS, where the WKB does not hold it.
    """
    if not names:
        return frame
    import geopandas
    import shapely

    for name in names:
        if list(frame.columns).count(name) > 1:
            raise InputError(f'Two columns are named "{name}"; give one another name with AS.')
        shapes = shapely.from_wkb([text if isinstance(text, str) else None for text in frame[name]])
        srids = set(shapely.get_srid(shapes[~shapely.is_missing(shapes)]).tolist())
        if len(srids) > 1:
            raise InputError(f'"{name}" mixes coordinate systems; give it one with ST_Transform.')
        crs = max(srids, default=0) or srid or None
        frame[name] = geopandas.GeoSeries(shapes, frame.index, crs)
    placed: pd.DataFrame = geopandas.GeoDataFrame(frame, geometry=names[0])
    return placed


def _series(values: Sequence[Any], type_oid: int) -> pd.Series:
    """Give a column the type that it has in a result's tables, even if it is empty or all null."""
    arrow_type = ARROW_TYPE_OF_OID.get(type_oid)
    if arrow_type is None:
        return pd.Series(list(values), dtype=object)
    if arrow_type == pa.float64():
        # Arrow would refuse a Decimal.
        return pd.Series(list(values), dtype=float)
    series: pd.Series = pa.array(values, arrow_type).to_pandas(date_as_object=False)
    return series
