"""Draw each flag's coasts over the coastline, as a check of home_waters.toml by eye.

python -m benchmarks.effdis.home_waters FILE.png
"""

import sys

import numpy as np
import shapely
from matplotlib.figure import Figure

from benchmarks.measure import scratch_database
from catchgrid.analyses.effdis.raising.placing.home_waters import coast_points, coasts

# West, east, south and north. The Pacific's longitudes run on past 180°.
FRAMES = {
    "atlantic": (-100, 25, -55, 72),
    "mediterranean": (-8, 43, 29, 48),
    "indian": (17, 150, -46, 33),
    "pacific": (97, 292, -48, 56),
}


def draw(ax, ocean, shore):
    west, east, south, north = FRAMES[ocean]
    ax.plot((shore[:, 0] - west) % 360 + west, shore[:, 1], ",", color="grey")
    for flag, written in coasts()[ocean].items():
        x, y, z = coast_points(written).T
        lon = (np.degrees(np.arctan2(y, x)) - west) % 360 + west
        lat = np.degrees(np.arcsin(z))
        (dots,) = ax.plot(lon, lat, ".", markersize=4)
        ax.annotate(flag, (lon[-1], lat[-1]), color=dots.get_color(), fontsize=7)
    ax.set(xlim=(west, east), ylim=(south, north), title=ocean)


def main():
    with scratch_database() as connection:
        land = connection.execute("SELECT ST_AsBinary(geom) FROM pub.land").fetchall()
    shore = shapely.get_coordinates(shapely.from_wkb([bytes(shape) for (shape,) in land]))
    figure = Figure(figsize=(22, 16), layout="constrained")
    for ax, ocean in zip(figure.subplots(2, 2).ravel(), FRAMES, strict=True):
        draw(ax, ocean, shore)
    figure.savefig(sys.argv[1], dpi=90)


if __name__ == "__main__":
    main()
