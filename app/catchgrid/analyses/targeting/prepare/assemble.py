"""From a frame of shots to the arrays that the likelihood reads."""

import numpy as np
import pandas as pd

from catchgrid.analyses.targeting.model.shots import FishingConditions, ShotArrays
from catchgrid.analyses.targeting.prepare.drivers import Drivers
from catchgrid.analyses.targeting.prepare.terms import DEPTH, CatchTerms
from catchgrid.analyses.targeting.prepare.trips import trip_numbers
from catchgrid_etl.arrays import Array, Index

# A judgement: the share of shots, at each end of the depths, that may be strays or slips.
_STRAY_DEPTH_SHARE = 0.005


def in_order(frame: pd.DataFrame) -> pd.DataFrame:
    """Add `vessel_number`, and sort the shots by year and vessel, as the likelihood needs.

    Shots without a vessel share one, which is numbered last.
    """
    number, _ = pd.factorize(frame["vessel"], sort=True, use_na_sentinel=False)
    frame = frame.assign(vessel_number=number)
    return frame.sort_values(["year", "vessel_number"], kind="stable", ignore_index=True)


def band_edges(depth_m: Array, n_bands: int) -> Array:
    """Divide the depths fished into equal bands. Stray depths fall outside the edges."""
    shallow_m, deep_m = np.quantile(depth_m, [_STRAY_DEPTH_SHARE, 1 - _STRAY_DEPTH_SHARE])
    margin_m = (deep_m - shallow_m) / n_bands
    first_m = max(depth_m.min(), shallow_m - margin_m)
    last_m = min(depth_m.max(), deep_m + margin_m)
    return np.linspace(first_m, last_m, n_bands + 1)


def assemble(
    frame: pd.DataFrame,
    species: list[str],
    terms: CatchTerms,
    drivers: Drivers,
    n_bands: int,
    choice: bool,
    types_by_depth: bool,
) -> ShotArrays:
    """Build the arrays that the likelihood reads.

    Args:
        frame: The shots, `in_order`, with the columns of `terms`, `effort`, `kg_<SPECIES>`, and
            `block_start`: the first year of the block in which the vessel's preferences hold.
        species: Their names, in the order that the arrays are to have.
        terms: The covariates of the catch model.
        drivers: Prices, trip catches and TACs, for the same shots and species.
        n_bands: How many depth bands a vessel chooses among.
        choice: Whether to model that choice. Without it, or without depths, there is one band.
        types_by_depth: Whether the types' shares follow depth where that choice is not modelled.
    """
    if choice and DEPTH in terms.splines:
        depth_m = frame[DEPTH].to_numpy(float)
        edges_m = band_edges(depth_m, n_bands)
        band = np.digitize(depth_m, edges_m[1:-1])  # a stray depth joins an end band
        middles_m = (edges_m[:-1] + edges_m[1:]) / 2
    else:
        band = np.zeros(len(frame), np.intp)
        middles_m = np.zeros(1)
    depth_score = np.zeros(len(frame))
    if types_by_depth and DEPTH in terms.splines:
        depth_m = frame[DEPTH].to_numpy(float)
        depth_m = depth_m.clip(*band_edges(depth_m, n_bands)[[0, -1]])
        depth_score = (depth_m - depth_m.mean()) / (depth_m.std() or 1)
    vessel = frame["vessel_number"].to_numpy(np.intp)
    block, block_start = _number_blocks(vessel, frame["block_start"].to_numpy(int))
    catch_kg = frame[[f"kg_{name}" for name in species]].to_numpy(float).T.copy()
    conditions = FishingConditions(
        band_basis=terms.basis(DEPTH, pd.DataFrame({DEPTH: middles_m})).T,
        elasticity=drivers.elasticity,
        quota=_scaled_to_mean_one(drivers.tac_t),
        block_start=block_start,
        years=terms.years,
        log_usual_kg=np.log(catch_kg.mean(axis=1)),
        choice=choice,
    )
    return ShotArrays(
        conditions,
        year=np.searchsorted(terms.years, frame["year"]),
        vessel=vessel,
        block=block,
        trip=trip_numbers(frame),
        band=band,
        log_effort=np.log(frame["effort"].to_numpy(float)),
        features=terms.features(frame),
        depth_basis=terms.basis(DEPTH, frame),
        depth_score=depth_score,
        catch_kg=catch_kg,
        price=drivers.price,
        trip_kg=drivers.trip_kg,
    )


def _number_blocks(vessel: Index, first_year: Index) -> tuple[Index, Array]:
    """Number each vessel's blocks from 0, given each shot's vessel and its block's first year.

    Returns each shot's block, and the first years as [vessel, block], padded with NaN.
    """
    block = pd.Series(first_year).groupby(vessel).rank(method="dense").to_numpy(int) - 1
    block_start = np.full((vessel.max() + 1, block.max() + 1), np.nan)
    block_start[vessel, block] = first_year
    return block, block_start


def _scaled_to_mean_one(tac_t: Array) -> Array:
    """Divide each species' TACs by their mean over the years that have one, unless that is 0."""
    n_years = np.maximum((~np.isnan(tac_t)).sum(axis=1, keepdims=True), 1)
    mean_t = np.nansum(tac_t, axis=1, keepdims=True) / n_years
    return np.asarray(tac_t / np.where(mean_t > 0, mean_t, 1))
