"""The ways in which part of a fleet's Task II is hidden, each after a way that data goes missing.

Grounds and seasons are hidden in even years only, so that the odd years still show the fleet's
habits. One ground is also hidden in every year, and so is never seen. The other schemes draw lots.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.footprint import unbroken_lon
from catchgrid_etl.arrays import Array, Mask
from catchgrid_etl.geography.cells import cell_centre
from catchgrid_etl.harmonise.strata import CatchRecords
from catchgrid_etl.harmonise.sums import sum_by

# The chance that a stratum is hidden.
_RANDOM_SHARES = {"random half": 0.5, "random three quarters": 0.75}
# The side of the fleet's range that is hidden, and the share of its effort that lies there.
_GROUNDS = {
    "south": ("south", 0.3),
    "north": ("north", 0.3),
    "east": ("east", 0.3),
    "west": ("west", 0.3),
    "far south": ("south", 0.1),
}
_NEVER_SEEN = "south, every year"
# The first and last month that is hidden.
SEASONS = {"first half": (1, 6), "second half": (7, 12), "second quarter": (4, 6)}
_PATCH_DEG = 15  # the side of a patch, which is hidden for a whole year
_PATCH_SHARE = 0.4
_VESSEL_SHARE = 0.5
# Vessels of one stratum differ in their luck with each species. This is the shape of a gamma
# distribution, whose coefficient of variation is one over the root.
_VESSEL_LUCK_SHAPE = 4

RANDOM_SCHEMES = (*_RANDOM_SHARES, "vessels", "patches")
SCHEMES = ("nothing", *RANDOM_SCHEMES, *_GROUNDS, *SEASONS, _NEVER_SEEN)


def hide(pieces: CatchRecords, scheme: str, rng: np.random.Generator) -> CatchRecords:
    """Give what is left of a fleet's pieces when some are hidden by one of `SCHEMES`."""
    if scheme == "nothing":
        return pieces
    if scheme == "vessels":
        return _without_some_vessels(pieces, rng)
    return pieces.take(~_hidden(pieces, scheme, rng))


def _hidden(pieces: CatchRecords, scheme: str, rng: np.random.Generator) -> Mask:
    """Mark the pieces that a scheme hides whole."""
    year = pieces.column("year")
    if scheme == _NEVER_SEEN:
        return _outermost(pieces, *_GROUNDS["south"])
    if scheme in _GROUNDS:
        return np.asarray((year % 2 == 0) & _outermost(pieces, *_GROUNDS[scheme]))
    if scheme in SEASONS:
        first, last = SEASONS[scheme]
        month = pieces.column("month")
        return np.asarray((year % 2 == 0) & (month >= first) & (month <= last))
    if scheme == "patches":
        lon, lat = cell_centre(pieces.column("cell_id"))
        patches = pd.MultiIndex.from_arrays([year, lon // _PATCH_DEG, lat // _PATCH_DEG])
        patch, names = patches.factorize()
        return np.asarray(rng.random(len(names))[patch] < _PATCH_SHARE)
    stratum, strata = pd.factorize(pieces.column("record"))
    return np.asarray(rng.random(len(strata))[stratum] < _RANDOM_SHARES[scheme])


def _outermost(pieces: CatchRecords, side: str, share: float) -> Mask:
    """Mark the pieces on one side of the fleet's range that hold `share` of its effort."""
    lon, lat = cell_centre(pieces.column("cell_id"))
    effort = pieces.column("effort")
    east = unbroken_lon(lon)
    inwards: Array = {"south": lat, "north": -lat, "west": east, "east": -east}[side]
    line = np.quantile(inwards, share, weights=effort, method="inverted_cdf")
    return np.asarray(inwards <= line)


def _without_some_vessels(pieces: CatchRecords, rng: np.random.Generator) -> CatchRecords:
    """Take some vessels out of each stratum.

    Task II names no vessels. So a stratum of the fleet's median effort is taken to be one vessel's,
    and a larger one is shared among as many more, each with its own luck.
    """
    stratum, strata = pd.factorize(pieces.column("record"))
    effort = sum_by(stratum, pieces.column("effort"), len(strata))
    vessels = np.maximum(np.round(effort / np.median(effort)), 1).astype(np.int64)
    hidden = rng.binomial(vessels, _VESSEL_SHARE)
    shape = (len(strata), pieces.kg.shape[1])
    hidden_luck = rng.gamma(_VESSEL_LUCK_SHAPE * hidden[:, None], size=shape)
    kept_luck = rng.gamma(_VESSEL_LUCK_SHAPE * (vessels - hidden)[:, None], size=shape)
    effort_kept = (1 - hidden / vessels)[stratum]
    catch_kept = (kept_luck / (kept_luck + hidden_luck))[stratum]
    thinned = replace(pieces, kg=pieces.kg * catch_kept)
    return thinned.assign(effort=pieces.column("effort") * effort_kept).take(effort_kept > 0)
