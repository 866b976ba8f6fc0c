"""Read a prediction grid from points or polygons, and store each cell once."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from catchgrid_etl.errors import InputError
from catchgrid_etl.geography.features import read_features, reject
from catchgrid_etl.geography.grids import cells as grid_cells
from catchgrid_etl.geography.grids.columns import AREA_KM2, TIMES, read_columns
from catchgrid_etl.geography.shapes import as_ewkb, within_180
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.logbooks.store import store
from catchgrid_etl.reader.source import quoted
from catchgrid_etl.wording import counted, listed, readable

# Points that agree to this many decimals of a degree, about a metre, are one cell.
_DECIMALS = 5
# How many habitat columns the load's note names.
_MOST_LISTED = 20


def write(load: Load) -> None:
    """Store the file's cells as one grid, which replaces any earlier one of its name."""
    if load.options.mode == "append":
        raise InputError("A grid is one whole set of cells; leave out --append.")
    load.source = _name(load)
    features = read_features(load)
    is_points = _is_points(load, features)
    columns = read_columns(load, features, is_points)
    columns = _with_sound_areas(load, features, columns, is_points)
    load.check_rejected()
    columns = _once_each(load, features.geometry.loc[columns.index], columns, is_points)
    if not len(columns):
        raise InputError(f"{load.path.name}: has no cell with an area above 0.")

    shapes = features.geometry.loc[columns.index]
    stated_km2 = columns.pop(AREA_KM2) if AREA_KM2 in columns else None
    make_cells = grid_cells.of_points if is_points else grid_cells.of_polygons
    cells = make_cells(load, shapes, stated_km2)
    habitat = pd.Series(_as_json(columns), columns.index)
    rows = cells.assign(
        slice_id=load.slice_id({}, len(cells)),
        cell=np.arange(1, len(cells) + 1),
        habitat=habitat.loc[cells["line"]].to_numpy(),
        geom=as_ewkb(cells["geom"].to_numpy()),
    )
    store(load.connection, "raw.grid_cell", rows)
    named = f", with {listed(columns.columns, _MOST_LISTED)}" if len(columns.columns) else ""
    load.note(
        "grid-read",
        f"The grid {quoted(load.source)} has {counted(len(cells), 'cell')} and "
        f"{readable(cells[AREA_KM2].sum())} km²{named}.",
    )


def _name(load: Load) -> str:
    name = load.options.name or ""
    if not name.strip() or not name.isprintable():
        raise InputError("A grid needs a name for analyses to call it by; give one with --name.")
    return name.strip()


def _is_points(load: Load, features: gpd.GeoDataFrame) -> bool:
    types = set(features.geom_type)
    if types != {"Point"} and not types <= {"Polygon", "MultiPolygon"}:
        raise InputError(
            f"{load.path.name}: holds {listed(sorted(types))} shapes; a grid is all points or all "
            "polygons."
        )
    return types == {"Point"}


def _with_sound_areas(
    load: Load, features: gpd.GeoDataFrame, columns: pd.DataFrame, is_points: bool
) -> pd.DataFrame:
    """Reject the rows whose area is no area, and pass over those whose area is 0."""
    if AREA_KM2 not in columns:
        return columns
    area_km2 = pd.to_numeric(columns[AREA_KM2], errors="coerce").astype(float)
    is_sound = area_km2.between(0, np.inf, inclusive="left")
    if not is_points:  # a polygon can be measured
        is_sound |= columns[AREA_KM2].isna()
    reject(load, features[~is_sound], "its area must be a number of 0 or more")
    is_nothing = area_km2 == 0
    if is_nothing.any():
        load.screened("the area is 0", int(is_nothing.sum()))
    return columns.assign(**{AREA_KM2: area_km2})[is_sound & ~is_nothing]


def _once_each(
    load: Load, shapes: gpd.GeoSeries, columns: pd.DataFrame, is_points: bool
) -> pd.DataFrame:
    """Keep the first row of each cell, less the columns of time and those that change with it.

    A grid that was made for another program has its cells again for each year.
    """
    geometries = shapes.to_numpy()
    if is_points:
        geometries = shapely.points(
            within_180(shapely.get_coordinates(geometries)).round(_DECIMALS)
        )
    cell = pd.Series(pd.factorize(shapely.to_wkb(shapely.normalize(geometries)))[0], columns.index)
    times = columns.columns.intersection(TIMES)
    is_repeat = cell.duplicated()
    kept = columns.drop(columns=times)
    if not is_repeat.any():
        return kept

    is_doubled = columns[times].assign(**{".cell": cell}).duplicated()
    varies = kept.groupby(cell).transform("nunique", dropna=False) > 1
    changing = [name for name in kept if varies[name].any()]
    # A column that differs in every row only numbers the rows.
    at_odds = [name for name in changing if not kept[name].is_unique or name == AREA_KM2]
    if AREA_KM2 in at_odds or (is_doubled.any() and at_odds):
        name = AREA_KM2 if AREA_KM2 in at_odds else at_odds[0]
        lines = cell.index[cell == cell[varies[name]].iloc[0]]
        raise InputError(
            f"{load.path.name}: lines {listed(lines, 4)} are at one place but differ in {name}; "
            "give each cell once, and positions with all their decimals."
        )
    load.screened("the cell is given again", int(is_repeat.sum()))
    repeats = f"{counted(int(is_repeat.sum()), 'row')} repeat a cell, which counts once."
    if is_doubled.any() and cell.value_counts().nunique() > 1:
        load.warn(
            "cells-repeated",
            f"{load.path.name}: {repeats} No year tells them apart.",
            mend="If they are different cells, give positions with all their decimals.",
            rows=int(is_doubled.sum()),
        )
    else:
        load.note("cells-repeated", f"{load.path.name}: {repeats}")
    if changing:
        load.note(
            "habitat-changes",
            f"Left out, since a cell's habitat is the same in every year: {listed(changing)}.",
        )
    return kept.drop(columns=changing)[~is_repeat]


def _as_json(columns: pd.DataFrame) -> list[str]:
    """Write each cell's habitat as a JSON object, in which a blank is null."""
    if columns.columns.empty:
        return ["{}"] * len(columns)
    rows = columns.astype(object).where(columns.notna(), None).to_dict("records")
    return [json.dumps(row, default=str).replace("\\u0000", "") for row in rows]
