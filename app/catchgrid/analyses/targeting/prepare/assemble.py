"""From a frame of shots to the arrays that the likelihood reads."""

import numpy as np
import pandas as pd

from catchgrid.analyses.targeting.model.shots import Fishery, Shots
from catchgrid.analyses.targeting.prepare.drivers import Drivers
from catchgrid.analyses.targeting.prepare.terms import DEPTH, Terms
from catchgrid_etl.arrays import Array, Index

_TAIL = 0.005


def in_order(frame: pd.DataFrame) -> pd.DataFrame:
    """Sorted as the likelihood needs. Shots without a vessel share one, numbered last."""
    number = pd.factorize(frame["vessel"], sort=True, use_na_sentinel=False)[0]
    frame = frame.assign(vessel_number=number)
    return frame.sort_values(["year", "vessel_number"], kind="stable", ignore_index=True)


def band_edges(depth_m: Array, bands: int) -> Array:
    """Equal bands over the depths fished. A few stray depths join the end bands."""
    low, high = np.quantile(depth_m, [_TAIL, 1 - _TAIL])
    margin = (high - low) / bands
    first, last = max(depth_m.min(), low - margin), min(depth_m.max(), high + margin)
    return np.linspace(first, last, bands + 1)


def assemble(
    frame: pd.DataFrame,
    species: list[str],
    terms: Terms,
    drivers: Drivers,
    bands: int,
    choice: bool,
) -> Shots:
    """`frame` is `in_order`, with `effort`, `kg_<SPECIES>` and each preference's `block_start`."""
    band, middles = np.zeros(len(frame), np.intp), np.zeros(1)
    if choice and DEPTH in terms.splines:
        depth_m = frame[DEPTH].to_numpy(float)
        edges = band_edges(depth_m, bands)
        band, middles = np.digitize(depth_m, edges[1:-1]), (edges[:-1] + edges[1:]) / 2
    vessel = frame["vessel_number"].to_numpy(np.intp)
    period, period_start = _periods(vessel, frame["block_start"].to_numpy(int))
    band_basis = terms.basis(DEPTH, pd.DataFrame({DEPTH: middles})).T
    return Shots(
        Fishery(band_basis, drivers.elasticity, _mean_one(drivers.tac_t), period_start, choice),
        year=np.searchsorted(terms.years, frame["year"]),
        vessel=vessel,
        period=period,
        band=band,
        log_effort=np.log(frame["effort"].to_numpy(float)),
        features=terms.features(frame),
        depth_basis=terms.basis(DEPTH, frame),
        catch_kg=frame[[f"kg_{code}" for code in species]].to_numpy(float).T.copy(),
        price=drivers.price,
        trip_kg=drivers.trip_kg,
    )


def _periods(vessel: Index, start: Index) -> tuple[Index, Array]:
    period = pd.Series(start).groupby(vessel).rank(method="dense").to_numpy(int) - 1
    period_start = np.full((vessel.max() + 1, period.max() + 1), np.nan)
    period_start[vessel, period] = start
    return period, period_start


def _mean_one(tac_t: Array) -> Array:
    years = np.maximum((~np.isnan(tac_t)).sum(axis=1, keepdims=True), 1)
    mean = np.nansum(tac_t, axis=1, keepdims=True) / years
    return np.asarray(tac_t / np.where(mean > 0, mean, 1))
