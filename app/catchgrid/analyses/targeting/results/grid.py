"""Type shares and predicted catch rates by cell and year."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from catchgrid.analyses.targeting.fitting.estimates import Fit
from catchgrid.analyses.targeting.results.tables import kinds, long
from catchgrid_etl.arrays import Array


def grid_tables(
    frame: pd.DataFrame, species: Sequence[str], fit: Fit, cell_deg: float, effort: str
) -> dict[str, pd.DataFrame]:
    """`vessels` lets the views withhold a cell; shots without a position are in none."""
    placed = frame[["lon", "lat"]].notna().all(axis=1).to_numpy()
    shots = frame[placed]
    if shots.empty:
        return {}
    lon, lat = (shots["lon"] + 180) % 360 - 180, shots["lat"].clip(upper=90 - 1e-6)
    groups = shots.assign(lon=_centre(lon, cell_deg), lat=_centre(lat, cell_deg)).groupby(
        ["year", "lon", "lat"], as_index=False
    )
    cells = groups.agg(shots=("year", "size"), vessels=("vessel", "nunique"))
    cells, cell = cells.assign(size_deg=cell_deg, types=fit.types), groups.ngroup().to_numpy()

    def totals(rows: Array) -> Array:
        return np.array([np.bincount(cell, row[placed]) for row in rows])

    share = totals(fit.posterior) / cells["shots"].to_numpy()
    rate = totals(fit.expected_kg) / np.bincount(cell, shots["effort"])
    shares = long({"type": kinds(fit), "cell": cells.index}, share=share)
    rates = long({"species": species, "cell": cells.index}, cpue=rate)
    rates = rates.assign(unit=f"kg per {'hour' if effort == 'duration_h' else effort}")
    return {
        "result.targeting_grid": shares.join(cells, on="cell").drop(columns="cell"),
        "result.targeting_catch_grid": rates.join(cells, on="cell").drop(columns="cell"),
    }


def _centre(degrees: "pd.Series[float]", cell_deg: float) -> Array:
    """An edge belongs to the cell to its north and east, however the division rounds."""
    place = np.floor(degrees.to_numpy(float) / cell_deg + 1e-9)
    return np.asarray((place + 0.5) * cell_deg).round(8)
