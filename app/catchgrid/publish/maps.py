"""Maps of cells for the report, over the coastline."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from catchgrid.publish import palette
from catchgrid.publish.figures import WIDTH_INCHES, label_axes, panels, split
from catchgrid_etl.arrays import Array, Index

if TYPE_CHECKING:
    from matplotlib.colors import Normalize
    from matplotlib.figure import Figure
    from matplotlib.path import Path

    from catchgrid.publish.presentation import Scale
    from catchgrid.publish.results import Results

# About how many pixels wide a map is on the page. Finer detail of the coast is dropped.
_MAP_PIXELS = 900
# Near a pole a true stretch would make the map too tall; this is the cosine of about 73°.
_LEAST_COSINE = 0.3
# Longitudes are turned to 0..360 only if that makes the map this much narrower.
_WORTH_UNWRAPPING_DEG = 20

_LAND = """
SELECT encode(ST_AsBinary(ST_SimplifyVW(ST_ClipByBox2D(shifted, box), %(pixel)s ^ 2)), 'hex')
    AS geom
FROM ST_MakeEnvelope(%(west)s, %(south)s, %(east)s, %(north)s, 4326) box,
     (VALUES (0), (360)) lap (degrees), pub.land, ST_Translate(geom, degrees, 0) shifted
WHERE geom && ST_Translate(box, -degrees, 0)
"""


@dataclass(frozen=True)
class Extent:
    """A map's bounds in degrees. `east` passes 180 on a map that crosses the date line."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, lon: Array, lat: Array, size_deg: float) -> Extent:
        """Frame cells of a size, centred on these points, with a small margin."""
        margin = size_deg + 0.04 * max(float(np.ptp(lon)), float(np.ptp(lat)), 1.0)
        return cls(
            float(lon.min() - margin),
            max(float(lat.min() - margin), -90.0),
            float(lon.max() + margin),
            min(float(lat.max() + margin), 90.0),
        )

    @property
    def stretch(self) -> float:
        """How much longer a degree of latitude is than one of longitude, at the map's middle."""
        return 1 / max(math.cos(math.radians((self.south + self.north) / 2)), _LEAST_COSINE)

    @property
    def height_over_width(self) -> float:
        return self.stretch * (self.north - self.south) / (self.east - self.west)


def unwrap(lon: Array) -> Array:
    """Turn longitudes to 0..360 where that keeps a fishery on the date line in one piece."""
    eastward = lon % 360
    return eastward if np.ptp(eastward) < np.ptp(lon) - _WORTH_UNWRAPPING_DEG else lon


def land_outline(results: Results, extent: Extent) -> tuple[Array, Index]:
    """Read the land in view, with as much detail as a page can show.

    Returns the points of its closed rings, one ring after another, and where each ring starts.
    """
    import shapely

    pixel = (extent.east - extent.west) / _MAP_PIXELS
    shapes = results.read(_LAND, vars(extent) | {"pixel": pixel})["geom"].dropna()
    parts = shapely.get_parts(shapely.from_wkb([bytes.fromhex(shape) for shape in shapes]))
    rings = shapely.get_exterior_ring(parts[shapely.area(parts) > 0])
    # Rings that ran opposite ways would cancel each other where they touch.
    rings = np.where(shapely.is_ccw(rings), shapely.reverse(rings), rings)
    point_counts = shapely.get_num_points(rings)
    return shapely.get_coordinates(rings), np.cumsum(point_counts) - point_counts


def _land_path(results: Results, extent: Extent) -> Path:
    """Make all the land one path, since thousands of islands are slow to draw one by one."""
    from matplotlib.path import Path

    points, ring_starts = land_outline(results, extent)
    codes = np.full(len(points), Path.LINETO)
    codes[ring_starts] = Path.MOVETO
    codes[ring_starts - 1] = Path.CLOSEPOLY
    return Path(points, codes)


def cell_map(
    results: Results,
    frame: pd.DataFrame,
    value: str,
    *,
    unit: str,
    size_deg: float | None = None,
    scale: Scale = "log",
    panel: str | None = None,
    columns: int = 3,
) -> Figure | None:
    """Draw cells over the coastline, on one colour scale. Returns None if there are none.

    Args:
        results: The run, through which the coastline is read.
        frame: A row for each cell, centred on `lon` and `lat`.
        value: The column that colours the cells.
        unit: The label of the colour bar.
        size_deg: The cells' size. Without it the frame has a column of that name, or
            `width_deg` and `height_deg`.
        scale: How values turn into colours.
        panel: The column whose values each get a map.
        columns: The most maps in a row.
    """
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import PathPatch

    frame = frame.dropna(subset=["lon", "lat", value])
    if scale == "log":
        frame = frame[frame[value] > 0]
    if frame.empty:
        return None
    frame = frame.assign(lon=unwrap(frame["lon"].to_numpy(dtype=float)))
    if size_deg is not None or "width_deg" not in frame:
        size = size_deg or frame["size_deg"]
        frame = frame.assign(width_deg=size, height_deg=size)
    frame = frame.assign(size_deg=frame[["width_deg", "height_deg"]].max(axis=1))
    extent = Extent.around(
        frame["lon"].to_numpy(), frame["lat"].to_numpy(dtype=float), frame["size_deg"].max()
    )
    parts = split(frame, panel)
    width = 0.85 * WIDTH_INCHES / min(columns, len(parts))
    height = min(max(width * extent.height_over_width + 0.3, 1.3), 6.0)
    figure, axes = panels(len(parts), columns=columns, height=height, share_x=True, share_y=True)
    land = _land_path(results, extent)
    norm = _norm(frame[value].to_numpy(dtype=float), scale)
    colours = palette.DIVERGING if scale == "diverging" else palette.SEQUENTIAL
    for ax, (title, part) in zip(axes, parts, strict=True):
        rows = part.sort_values("size_deg", ascending=False)
        cells = PolyCollection(_squares(rows), cmap=colours, norm=norm, linewidths=0)
        cells.set_array(rows[value].to_numpy(dtype=float))
        ax.add_collection(cells, autolim=False)
        ax.add_artist(PathPatch(land, facecolor=palette.LAND, linewidth=0, in_layout=False))
        ax.set(xlim=(extent.west, extent.east), ylim=(extent.south, extent.north), title=title)
        ax.set(aspect=extent.stretch, facecolor=palette.SEA)
        ax.grid(False)
    label_axes(figure, axes, "Longitude (°E)", "Latitude (°N)")
    figure.colorbar(cells, ax=axes, label=unit, aspect=30, shrink=0.8)
    return figure


def _squares(rows: pd.DataFrame) -> Any:
    """Give the four corners of each cell."""
    corners = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])
    centres = rows[["lon", "lat"]].to_numpy(dtype=float)[:, None, :]
    return centres + rows[["width_deg", "height_deg"]].to_numpy(dtype=float)[:, None, :] * corners


def _norm(values: Array, scale: Scale) -> Normalize:
    """Choose the range of values that the colours span."""
    from matplotlib.colors import LogNorm, Normalize

    if scale == "log":
        # A few near-empty cells would otherwise take up most of the colours.
        top = float(values.max())
        bottom = min(float(np.quantile(values, 0.02)), top / 10)
        if (values % 1 == 0).all() and top > 1:
            # Counts have no fractions to colour.
            bottom = max(bottom, 1.0)
        return LogNorm(bottom, top)
    if scale == "diverging":
        top = np.abs(values).max() or 1.0
        return Normalize(-top, top)
    return Normalize(values.min(), values.max())
