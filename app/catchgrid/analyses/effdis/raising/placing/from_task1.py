"""Places for a flag that has no record of its grounds, from the area codes of its Task I.

A coastal fleet's catch in each area falls off with the distance d from its own coast:

    catch in a cell ∝ sea area × exp(-d / range)

The range grows with the fourth root of the fleet's catch. Any other fleet's catch of each species
follows the square root of the lenders' catch in that area: the root spreads it out, since two
fleets share their grounds more than their hot spots.
"""

import numpy as np

from catchgrid.analyses.effdis.model.estimate import KG_PER_TONNE
from catchgrid.analyses.effdis.prepare.task1_areas import AreaCodes
from catchgrid.analyses.effdis.raising import borrowing_tuning as tuning
from catchgrid.analyses.effdis.raising.placing.home_waters import roams
from catchgrid.analyses.effdis.raising.placing.pattern import spread_species
from catchgrid.analyses.effdis.raising.placing.sea import Sea
from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.strata import Fleet

_MOST_RANGES = 4  # beyond which a cell would get under 2% of the nearest one's catch


def kg_at_home(fleet: Fleet, gear: str, areas: dict[AreaCodes, Array], sea: Sea) -> float:
    """Total the part of a year's Task I that was filed under areas which reach the flag's coast.

    A record that names no area, or half an ocean, does not count for a flag that is known to roam.
    """
    at_home_kg = 0.0
    for codes, kg in areas.items():
        named = codes.sampling + codes.broad
        nearest_km = sea.from_home_km(fleet.flag).min(where=sea.within(named), initial=np.inf)
        # Only ICCAT has regions and narrow areas, and the Mediterranean is itself a narrow one.
        telling = fleet.region == "mediterranean" or bool(fleet.region and named)
        if nearest_km < tuning.HOME_REACH_KM and (telling or not roams(fleet.flag, gear)):
            at_home_kg += kg.sum()
    return at_home_kg


def near_home(flag: str, areas: dict[AreaCodes, Array], sea: Sea) -> Array:
    """Spread a coastal fleet's Task I. Returns kg, cells × species.

    Catch in an area that does not reach its coast goes to the nearest part of that area.
    """
    total_kg = np.sum(list(areas.values()), axis=0)
    size = max(total_kg.sum() / KG_PER_TONNE / tuning.SMALL_FLEET_T, 1)
    range_km = tuning.COASTAL_RANGE_KM * size**tuning.RANGE_POWER
    distance_km = sea.from_home_km(flag)
    has_coast = np.isfinite(distance_km)
    spread = np.zeros((len(sea.ids), len(total_kg)))
    for codes, kg in areas.items():
        inside = sea.within(codes.sampling + codes.broad) & has_coast
        cells = np.flatnonzero(inside if inside.any() else has_coast)
        ranges = (distance_km[cells] - distance_km[cells].min()) / range_km
        near = ranges < _MOST_RANGES
        weight = sea.km2[cells[near]] * np.exp(-ranges[near])
        spread[cells[near]] += np.outer(weight / weight.sum(), kg)
    return spread


def like_lenders(areas: dict[AreaCodes, Array], lent_catch: Array, sea: Sea) -> Array:
    """Spread a distant-water fleet's Task I. `lent_catch` and the result are cells × species.

    Its sampling areas are not used: a roving fleet often files a whole year under one of them.
    """
    broad: dict[tuple[str, ...], Array] = {}
    for codes, kg in areas.items():
        broad[codes.broad] = broad.get(codes.broad, 0) + kg
    fished = np.flatnonzero(lent_catch.any(axis=1))
    flattened = np.sqrt(lent_catch[fished])
    spread = np.zeros(lent_catch.shape)
    for names, kg in broad.items():
        inside = sea.within(names)
        theirs = flattened[inside[fished]]
        if len(theirs):
            spread[fished[inside[fished]]] += spread_species(kg, theirs, theirs.sum(axis=1))
        else:
            spread[inside] += np.outer(sea.km2[inside] / sea.km2[inside].sum(), kg)
    return spread
