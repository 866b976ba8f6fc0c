"""Turn a grid's points or polygons into cells, and check their areas against their shapes.

Either way gives a frame of `line`, `lon`, `lat`, `area_km2` and `geom`, which is one polygon.
"""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.errors import InputError
from catchgrid_etl.geography import lines
from catchgrid_etl.geography.grids.columns import AREA_KM2
from catchgrid_etl.geography.grids.lattice import lattice_steps
from catchgrid_etl.geography.shapes import LON_LAT_SRID, Shape, within_180, wrapped
from catchgrid_etl.load.transaction import Load
from catchgrid_etl.wording import counted, readable

# Cylindrical and equal-area, so that a cell between meridians and parallels is measured exactly.
_EQUAL_AREA = "+proj=cea +ellps=WGS84 +units=km +over"
# A cell's corners, in steps from its centre.
_CORNERS = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])

# Judgements.
# The factor by which stated areas may differ from measured ones...
_AREA_TOLERANCE = 1.25
# ...and from the rough room that scattered points have.
_SCATTERED_TOLERANCE = 4.0
# Cells on a coast or a boundary may be partial, so this quantile of the ratios stands for the rest.
_WHOLE_CELL_QUANTILE = 0.75
# Cells under 10 m wide are kilometres that were read as metres.
_SMALLEST_CELL_KM2 = 1e-4
# A polygon with over this share of the grid is too large to be predicted at one point...
_LARGEST_SHARE = 0.01
# ...and is cut into pieces of about this share.
_PIECE_SHARE = 0.0005

_PROJECTED_MEND = (
    'If the positions are kilometres of a projection, give --crs, as in "+proj=utm +zone=9 '
    '+units=km"; if they are degrees, leave it out.'
)


def of_points(
    load: Load, shapes: gpd.GeoSeries, stated_km2: "pd.Series[float] | None"
) -> pd.DataFrame:
    """Make a cell around each point. Without stated areas, the points must be evenly spaced."""
    points = within_180(shapely.get_coordinates(shapes.to_numpy()))
    steps = lattice_steps(_in_one_piece(points))
    if steps is not None:
        outlines = _outlines(points, steps)
        area_km2 = _areas_km2(outlines)
        usual_km2 = float(np.median(area_km2))
        if usual_km2 < _SMALLEST_CELL_KM2:
            raise InputError(
                f"{load.path.name}: its points are only metres apart. {_PROJECTED_MEND}"
            )
        if stated_km2 is None:
            load.note(
                "areas-from-spacing",
                f"{load.path.name}: has no {AREA_KM2}, so each cell is as large as the points' "
                f"spacing makes it, usually {readable(usual_km2)} km², land included.",
            )
        else:
            _check_areas(load, stated_km2.to_numpy() / area_km2, _AREA_TOLERANCE)
            area_km2 = stated_km2.to_numpy()
    elif stated_km2 is None:
        raise InputError(
            f"{load.path.name}: has no {AREA_KM2}, and its points are not evenly spaced; add that "
            "column, with the area that each point stands for."
        )
    else:
        area_km2 = stated_km2.to_numpy()
        if len(points) > 1:
            _check_areas(load, area_km2 / lines.spacing_km(points) ** 2, _SCATTERED_TOLERANCE)
        outlines = _outlines(points, _square_steps(points, area_km2))
    lon, lat = points.T
    columns = {"line": shapes.index, "lon": lon, "lat": lat, AREA_KM2: area_km2, "geom": outlines}
    return pd.DataFrame(columns)


def of_polygons(
    load: Load, shapes: gpd.GeoSeries, stated_km2: "pd.Series[float] | None"
) -> pd.DataFrame:
    """Make a cell of each polygon, or several of one that is large or in parts."""
    whole = shapes.to_numpy().copy()
    west, _, east, _ = shapely.bounds(whole).T
    is_awkward = ~shapely.is_valid(whole) | (east > 180) | (west < -180) | (east - west > 180)
    whole[is_awkward] = [wrapped(shape) for shape in whole[is_awkward]]
    measured_km2 = _areas_km2(whole)
    if not (measured_km2 > 0).all():
        line = shapes.index[np.argmin(measured_km2 > 0)]
        raise InputError(f"{load.path.name}: polygon {line} encloses nothing; take it out.")
    area_km2 = measured_km2
    if stated_km2 is not None:
        area_km2 = np.where(stated_km2.isna(), measured_km2, stated_km2)
        _check_areas(load, area_km2 / measured_km2, _AREA_TOLERANCE)

    pieces, owner = _pieces(load, whole, measured_km2)
    piece_km2 = _areas_km2(pieces)
    centres = shapely.centroid(pieces)
    centres = np.where(shapely.contains(pieces, centres), centres, shapely.point_on_surface(pieces))
    lon, lat = shapely.get_coordinates(centres).T
    share_of_owner = piece_km2 / np.bincount(owner, piece_km2)[owner]
    columns = {
        "line": shapes.index[owner],
        "lon": lon,
        "lat": lat,
        AREA_KM2: area_km2[owner] * share_of_owner,
        "geom": pieces,
    }
    cells = pd.DataFrame(columns)
    _warn_of_overlaps(load, cells, centres)
    return cells


def _in_one_piece(points: Array) -> Array:
    """Count longitude from 0 to 360 if that brings the points closer together."""
    eastward = points[:, 0] % 360
    if np.ptp(eastward) < np.ptp(points[:, 0]):
        return np.column_stack([eastward, points[:, 1]])
    return points


def _square_steps(points: Array, area_km2: Array) -> Array:
    """Give the steps, as `lattice_steps` does, of squares that have some areas."""
    side_deg = np.sqrt(area_km2) / lines.KM_PER_DEG
    steps = np.zeros((len(points), 2, 2))
    steps[:, 0, 0] = np.minimum(side_deg / np.cos(np.radians(points[:, 1])), 90)
    steps[:, 1, 1] = side_deg
    return steps


def _outlines(points: Array, steps: Array) -> Shape:
    corners = points[:, np.newaxis] + _CORNERS @ steps
    corners[..., 1] = corners[..., 1].clip(-90, 90)
    return shapely.polygons(corners)


def _areas_km2(polygons: Shape) -> Array:
    return np.asarray(gpd.GeoSeries(polygons, crs=LON_LAT_SRID).to_crs(_EQUAL_AREA).area)


def _check_areas(load: Load, ratios: Array, tolerance: float) -> None:
    """Compare stated areas with the room that the cells have, given the ratio for each cell."""
    ratio = float(np.quantile(ratios, _WHOLE_CELL_QUANTILE))
    found = f"{load.path.name}: the areas are about {readable(ratio)} times the room that the cells"
    if ratio > tolerance:
        raise InputError(f"{found} have, so they are not in km²; convert them. {_PROJECTED_MEND}")
    if ratio < 1 / tolerance:
        load.warn(
            "areas-smaller-than-cells",
            f"{found} have. They are used as they are, so a total is that much smaller too.",
            mend=f"Unless only part of each cell counts, give them in km². {_PROJECTED_MEND}",
        )


def _pieces(load: Load, polygons: Shape, area_km2: Array) -> tuple[Shape, Index]:
    """Take polygons apart, and cut up the large ones. Also gives the polygon of each piece."""
    parts, owner = shapely.get_parts(polygons, return_index=True)
    is_large = _areas_km2(parts) > _LARGEST_SHARE * area_km2.sum()
    if not is_large.any():
        return parts, owner
    side_deg = np.sqrt(_PIECE_SHARE * shapely.area(parts).sum())
    pieces = [parts[~is_large]]
    owners = [owner[~is_large]]
    for part, number in zip(parts[is_large], owner[is_large], strict=True):
        pieces.append(_cut(part, side_deg))
        owners.append(np.full(len(pieces[-1]), number))
    large_polygons = counted(len(set(owner[is_large])), "large polygon")
    load.note(
        "polygons-cut",
        f"{large_polygons} cut into cells of {side_deg:.2g}°, so "
        "that density can vary within them. Each cell has its polygon's habitat.",
    )
    return np.concatenate(pieces), np.concatenate(owners)


def _cut(polygon: Shape, side_deg: float) -> Shape:
    """Cut a polygon along the lines of a lattice: into strips, and each strip into squares."""
    west, south, east, north = np.array(polygon.bounds) / side_deg
    lons = np.arange(np.floor(west), np.ceil(east) + 1) * side_deg
    lats = np.arange(np.floor(south), np.ceil(north) + 1) * side_deg
    strips = shapely.intersection(polygon, shapely.box(lons[:-1], lats[0], lons[1:], lats[-1]))
    bands = shapely.box(lons[0], lats[:-1], lons[-1], lats[1:])
    strips = _polygons_among(strips)
    strip, band = shapely.STRtree(bands).query(strips)
    return _polygons_among(shapely.intersection(strips[strip], bands[band]))


def _polygons_among(shapes: Shape) -> Shape:
    parts = shapely.get_parts(shapes)
    return parts[shapely.area(parts) > 0]


def _warn_of_overlaps(load: Load, cells: pd.DataFrame, centres: Shape) -> None:
    inner, outer = shapely.STRtree(cells["geom"].to_numpy()).query(centres, predicate="within")
    covered = cells.iloc[np.unique(inner[inner != outer])]
    if len(covered):
        load.warn(
            "cells-overlap",
            f"{load.path.name}: some polygons lie over others, first number "
            f"{covered['line'].iloc[0]}, so the sea there counts more than once.",
            mend="Take out the overlaps, and load the file again.",
            rows=covered["line"].nunique(),
            share=float(covered[AREA_KM2].sum() / cells[AREA_KM2].sum()),
        )
