"""A longline logbook from which the small stock's CPUE can be standardised.

Better vessels replace worse ones over the years, so the nominal catch rate hides much of the fall.
The numbers are invented.
"""

import numpy as np
import pandas as pd

_SETS_A_YEAR = 100
_VESSELS = 24
# Each year's fleet is this many consecutive vessels, of which the later are the better.
_FLEET_SIZE = 12
_BEST_OVER_WORST = 4.0
_FISH_PER_1000_HOOKS = 8.0
_HOOKS_RANGE = (1500, 3000)
# The shape of the gamma luck of a set, which makes its catch negative binomial.
_LUCK_SHAPE = 5.0


def logbook_of(cpue: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Draw a row for each set, given the `Year` and `CPUE` of a vessel of average skill."""
    sets = cpue.loc[cpue.index.repeat(_SETS_A_YEAR)]
    count = len(sets)
    progress = np.interp(sets["Year"], cpue["Year"].iloc[[0, -1]], [0, 1])
    oldest_vessel = np.round(progress * (_VESSELS - _FLEET_SIZE)).astype(int)
    vessel = oldest_vessel + random.integers(_FLEET_SIZE, size=count)
    skill = _BEST_OVER_WORST ** (vessel / (_VESSELS - 1) - 0.5)
    hooks = np.round(random.uniform(*_HOOKS_RANGE, count), -2).astype(int)
    luck = random.gamma(_LUCK_SHAPE, 1 / _LUCK_SHAPE, count)
    expected_fish = _FISH_PER_1000_HOOKS * hooks / 1000 * sets["CPUE"].to_numpy() * skill * luck
    return pd.DataFrame(
        {
            "shot_id": np.arange(1, count + 1),
            "year": sets["Year"].to_numpy(),
            "vessel": [f"V{number + 1:02}" for number in vessel],
            "hooks": hooks,
            "n_TUN": random.poisson(expected_fish),
        }
    )
