"""The demo of random fields: a stock that moves, and a fleet that closes in on it."""

from functools import partial
from pathlib import Path

import pandas as pd

from catchgrid.db.frames import read_frame
from catchgrid.simulate.cpue.moving_stock import SPECIES, simulate
from catchgrid.simulate.scenario import Demo
from catchgrid_etl.geography.lines import KM_PER_DEG
from catchgrid_etl.postgres import Connection

_NAME = "demo-cpue-fields"
# A coarse mesh and no refits keep the demo quick.
_ANALYSIS = f"""\
kind = "cpue"
name = "{_NAME}"
dataset = "{_NAME}"
species = "{SPECIES}"
family = "tweedie"
formula = "factor(year) + s(vessel, bs='re') + s(depth_m)"
retrospective = 0

[fields]
spatial = false  # nothing stays put in this stock but its liking for a depth
spatiotemporal = "ar1"
knots = 100
grid = "moving_grid"
"""
_SERIES = "SELECT value FROM pub.cpue_index WHERE analysis = %s AND series = %s ORDER BY year"
_CENTRES = "SELECT lat FROM pub.cpue_range WHERE analysis = %s ORDER BY year"


def write_files(folder: Path, seed: int) -> pd.DataFrame:
    """Write the logbook, the grid and the truth, and return the truth."""
    fishery = simulate(seed)
    fishery.logbook.to_csv(folder / "moving.csv", index=False)
    fishery.grid.round(4).to_csv(folder / "moving_grid.csv", index=False)
    fishery.truth.to_csv(folder / "moving_truth.csv", index=False)
    return fishery.truth


def demo(folder: Path, seed: int) -> Demo:
    """Write the files and an analysis of them."""
    truth = write_files(folder, seed)
    analysis = folder / f"{_NAME}.toml"
    analysis.write_text(_ANALYSIS, encoding="utf-8")
    loads = [("logbook", folder / "moving.csv"), ("grid", folder / "moving_grid.csv")]
    return Demo(_NAME, loads, [analysis], partial(_verdict, truth))


def _verdict(truth: pd.DataFrame, connection: Connection) -> str:
    """Say how near the published decline and movement came to the truth."""

    def change(values: "pd.Series[float]") -> str:
        return f"{values.iloc[-1] / values.iloc[0] - 1:+.0%}"

    def northward(lat: "pd.Series[float]") -> str:
        km = KM_PER_DEG * (lat.iloc[-1] - lat.iloc[0])
        return f"{abs(km):.0f} km {'north' if km > 0 else 'south'}"

    nominal = read_frame(connection, _SERIES, [_NAME, "nominal"])["value"]
    index = read_frame(connection, _SERIES, [_NAME, "standardised"])["value"]
    centres = read_frame(connection, _CENTRES, [_NAME])["lat"]
    return (
        f"This stock truly changed by {change(truth['index'])} and moved "
        f"{northward(truth['lat'])}, while the fleet closed in on it. The raw catch rate says "
        f"{change(nominal)}; the random fields say {change(index)} and {northward(centres)}."
    )
