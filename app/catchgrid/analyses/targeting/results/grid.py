"""Type shares and predicted catch rates by cell and year."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from catchgrid.analyses.shared.cells import centre_deg
from catchgrid.analyses.shared.vessel_counts import vessels_behind
from catchgrid.analyses.targeting.fitting.estimates import MixtureFit
from catchgrid.analyses.targeting.results.tables import long_table, type_numbers
from catchgrid_etl.arrays import Array

# Just south of the pole, which has no cell to its north.
_NORTHERNMOST_LAT = 90 - 1e-6


def grid_tables(
    frame: pd.DataFrame, species: Sequence[str], fit: MixtureFit, cell_deg: float, effort: str
) -> dict[str, pd.DataFrame]:
    """Sum a fit's shots by cell and year. Those without a position are in no cell.

    Args:
        frame: The shots, in the fit's order.
        species: Their names, in the fit's order.
        fit: The fit to map.
        cell_deg: The size of a cell.
        effort: The name of the logbook's column of effort, for the unit of the catch rate.

    Each row has the vessels behind it, so that the views can withhold it.
    """
    is_placed = frame[["lon", "lat"]].notna().all(axis=1).to_numpy()
    shots = frame[is_placed]
    if shots.empty:
        return {}
    shots = shots.assign(
        lon=centre_deg((shots["lon"] + 180) % 360 - 180, cell_deg),
        lat=centre_deg(shots["lat"].clip(upper=_NORTHERNMOST_LAT), cell_deg),
    )
    groups = shots.groupby(["year", "lon", "lat"], as_index=False)
    cell_of_shot = groups.ngroup().to_numpy()
    cells = groups.agg(shots=("year", "size"))
    cells = cells.assign(size_deg=cell_deg, types=fit.types)

    def by_cell(by_shot: Array) -> Array:
        return np.array([np.bincount(cell_of_shot, row[is_placed]) for row in by_shot])

    share = by_cell(fit.posterior) / cells["shots"].to_numpy()
    cpue = by_cell(fit.expected_kg) / np.bincount(cell_of_shot, shots["effort"])
    shares = long_table({"type": type_numbers(fit), "cell": cells.index}, share=share)
    rates = long_table({"species": species, "cell": cells.index}, cpue=cpue)
    rates["unit"] = "kg per hour" if effort == "duration_h" else f"kg per {effort}"
    behind = vessels_behind(shots, cell_of_shot, ["effort"]).fillna({"vessels": 0})
    cells = cells.join(behind)
    # A vessel may have most of one species' catch in a cell, and little of its effort.
    of_catches = [vessels_behind(shots, cell_of_shot, [f"kg_{name}"]) for name in species]
    rates = rates.join(cells, on="cell")
    catch_shares = pd.concat(of_catches)["top_share"].to_numpy()
    rates["top_share"] = np.maximum(rates["top_share"], catch_shares)
    return {
        "result.targeting_grid": shares.join(cells, on="cell").drop(columns="cell"),
        "result.targeting_catch_grid": rates.drop(columns="cell"),
    }
