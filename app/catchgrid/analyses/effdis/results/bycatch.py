"""Expected interactions: the ocean's raised effort times the user's rates by area and season."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.estimate import Estimate
from catchgrid.analyses.effdis.settings import BycatchRate
from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.geography.cells import cell_centre
from catchgrid_etl.harmonise.strata import MONTHS, Note

_SLACK = 0.01  # neighbouring polygons seldom meet exactly


def interactions(
    estimates: list[Estimate], rates: Sequence[BycatchRate], shares: Sequence[pd.Series | None]
) -> tuple[pd.DataFrame, list[Note]]:
    """`shares` has, for each rate with an area, the share of each cell's sea that is inside it."""
    key = np.concatenate([estimate.cells.key for estimate in estimates])
    effort = pd.DataFrame(
        {
            "year": np.repeat([e.year for e in estimates], [len(e.cells.key) for e in estimates]),
            "month": key % MONTHS + 1,
            "cell_id": key // MONTHS,
            "raised_effort": np.concatenate([estimate.cells.raised for estimate in estimates]),
        }
    )
    effort = effort.groupby(["year", "month", "cell_id"], as_index=False).sum()
    tables, notes = [], []
    for species in dict.fromkeys(rate.species for rate in rates):
        covered, expected = np.zeros(len(effort)), np.zeros(len(effort))
        for rate, share in zip(rates, shares, strict=True):
            if rate.species == species:
                applies = _applies(effort, rate, share)
                covered += applies
                expected += applies * rate.rate / rate.per * effort["raised_effort"].to_numpy()
        _refuse_overlap(effort[covered > 1 + _SLACK], species)
        tables.append(effort.assign(species=species, interactions=expected)[covered > 0])
        held = covered @ effort["raised_effort"] / max(effort["raised_effort"].sum(), 1e-300)
        detail = f"the rates for {species} cover {held:.1%} of the effort; the rest has no estimate"
        notes.append(Note("", "", None, "bycatch rates", held > 1 - _SLACK, detail))
    return pd.concat(tables), notes


def _applies(effort: pd.DataFrame, rate: BycatchRate, share: pd.Series | None) -> Array:
    in_season = effort["month"].isin(rate.months or range(1, MONTHS + 1)).to_numpy(float)
    if share is None:
        return np.asarray(in_season, float)
    return np.asarray(in_season * share.reindex(effort["cell_id"], fill_value=0.0).to_numpy())


def _refuse_overlap(twice: pd.DataFrame, species: str) -> None:
    if len(twice):
        lon, lat = cell_centre(twice["cell_id"].iloc[0])
        raise InputError(
            f"two bycatch rates for {species} apply to the cell at {lon:g}, {lat:g} in month "
            f"{twice['month'].iloc[0]}; give them different areas or months."
        )
