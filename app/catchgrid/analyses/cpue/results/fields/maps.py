"""Make the maps of an index from fields, and record the vessels that stand behind each part.

A prediction in a cell is a blend of the records around it, so those are the ones that count. Each
record and cell belongs to its nearest knot. A cell in a year is judged by the worst of: the records
ever at its knot; that year's at it and the knots next to it; and, if the cell was made from the
records, those ever in the cell itself.
"""

from functools import partial

import numpy as np
import pandas as pd
import shapely

from catchgrid.analyses.cpue.model.field_surface import FieldSurface
from catchgrid.analyses.cpue.model.regressions import CpueFit
from catchgrid.analyses.cpue.model.weighting import CELL_TOP_SHARE, CELL_VESSELS, WeightedMean
from catchgrid.analyses.cpue.prepare.fields.grid import lon_lat
from catchgrid.analyses.cpue.prepare.fields.setup import FieldCells
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.analyses.shared.vessel_counts import vessels_behind
from catchgrid.fields import Mesh
from catchgrid_etl.arrays import Index, Mask
from catchgrid_etl.geography.lines import nearest_within
from catchgrid_etl.geography.shapes import as_ewkb, wrapped


def map_tables(
    mean: WeightedMean, surface: FieldSurface, cells: FieldCells, is_mapped: Mask
) -> dict[str, pd.DataFrame]:
    """Make the rows of the cells, their densities, their fields and the mesh, by table.

    `is_mapped` marks the years to give.
    """
    fit = mean.fit
    assert fit.recipe.fields is not None
    mesh = fit.recipe.fields.mesh
    places = cells.weighting.cells
    knot = _knot_of(places, mesh)
    records = fit.records.filter(["year", "vessel", CATCH, EFFORT])
    records = records.assign(knot=_knot_of(fit.records, mesh))
    names_vessels = "vessel" in records and bool(records["vessel"].notna().any())
    behind_knots = partial(_behind_knots, mesh=mesh, names_vessels=names_vessels)
    at_knots = behind_knots(records)
    own = places[[CELL_VESSELS, CELL_TOP_SHARE]].set_axis(at_knots.columns, axis="columns")
    ever = _worst(at_knots.iloc[knot], own)
    around = [behind_knots(_with_neighbours(records, year, mesh)) for year in surface.years]
    by_year = pd.concat([_worst(each.iloc[knot], ever) for each in around], ignore_index=True)

    year_count = len(surface.years)
    grid = cells.weighting.predictions(mean).assign(
        cell=np.tile(places.index, year_count),
        size_deg=np.tile(cells.outlines["size_deg"], year_count),
        vessels=by_year["vessels"],
        top_share=by_year["top_share"],
    )
    grid = grid[np.repeat(is_mapped, len(places))].dropna(subset="cpue")
    return {
        "cell": cells.outlines[["geom"]].assign(cell=places.index),
        "grid": grid,
        "field_grid": _field_rows(fit, surface, grid, ever),
        "mesh": _mesh_rows(mesh, at_knots),
    }


def _knot_of(places: pd.DataFrame, mesh: Mesh) -> Index:
    return nearest_within(mesh.lon_lat(), lon_lat(places), np.inf)


def _with_neighbours(records: pd.DataFrame, year: int, mesh: Mesh) -> pd.DataFrame:
    """List a year's records once at their own `knot`, and again at each knot next to it."""
    corner, other = np.indices((3, 3)).reshape(2, -1)
    pairs = {"own": mesh.triangles[:, corner].ravel(), "knot": mesh.triangles[:, other].ravel()}
    in_year = records[records["year"] == year].rename(columns={"knot": "own"})
    return in_year.merge(pd.DataFrame(pairs).drop_duplicates(), on="own")


def _behind_knots(records: pd.DataFrame, mesh: Mesh, names_vessels: bool) -> pd.DataFrame:
    """Give `vessels_behind` each knot, from records with a `knot`. One without records has none."""
    group, knots = pd.factorize(records["knot"])
    behind = vessels_behind(records, group).astype(float).set_axis(knots).reindex(range(mesh.knots))
    return behind.fillna({"vessels": 0}) if names_vessels else behind


def _worst(first: pd.DataFrame, *others: pd.DataFrame) -> pd.DataFrame:
    """Take the fewest vessels and the largest share that is known, row by row."""
    stacked = pd.concat([each.reset_index(drop=True) for each in (first, *others)])
    return stacked.groupby(level=0).agg({"vessels": "min", "top_share": "max"})


def _field_rows(
    fit: CpueFit, surface: FieldSurface, grid: pd.DataFrame, ever: pd.DataFrame
) -> pd.DataFrame:
    """List each part's fields in the cells: the spatial one once, and the other by year.

    One that collapsed is left out, since a map's colours would make a pattern of its rounding.
    """
    by_year = grid[["cell", "year", "vessels", "top_share"]].astype({"year": "Int64"})
    tables = [by_year.iloc[:0]]
    for part in fit.parts:
        if part.fields is None:
            continue
        there = part.fields.edf.keys() - part.fields.collapsed
        if "spatial" in there:
            values = part.fields.spatial(surface.points)
            tables.append(ever.assign(cell=ever.index, value=values, part=part.name))
        if "spatiotemporal" in there or "choice_effect" in part.fields.parameters.index:
            # The grid's index is still each row's position in years × cells.
            values = part.fields.yearly(surface.points).ravel()[grid.index]
            tables.append(by_year.assign(value=values, part=part.name))
    return pd.concat(tables)


def _mesh_rows(mesh: Mesh, at_knots: pd.DataFrame) -> pd.DataFrame:
    """List the triangles, each judged by its worst knot, since knots lie where vessels fished.

    One that crosses the date line has a row on each side.
    """
    triangles = [wrapped(each) for each in shapely.polygons(mesh.corners())]
    pieces, triangle = shapely.get_parts(triangles, return_index=True)
    corners_km = mesh.vertices[mesh.triangles]
    sides_km = np.linalg.norm(corners_km - np.roll(corners_km, 1, axis=1), axis=2)
    behind = _worst(*(at_knots.iloc[corner] for corner in mesh.triangles.T))
    rows: pd.DataFrame = behind.assign(side_km=sides_km.mean(axis=1)).iloc[triangle]
    return rows.assign(geom=as_ewkb(pieces))
