"""How well the chosen distribution fits each species' catches.

A catch's residual is its rank among catches drawn from the fit, with ties broken at random (Dunn &
Smyth 1996). If the model is right the ranks are uniform, for shots without a catch as well.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import expit, ndtri

from catchgrid.analyses.targeting.fitting.estimates import MixtureFit
from catchgrid.analyses.targeting.model.shots import ShotArrays
from catchgrid.analyses.targeting.settings import CATCH_FAMILIES, CatchFamily
from catchgrid_etl.arrays import Array
from catchgrid_etl.findings import Finding, check

# These are judgements.
_MOST_SHOTS = 4000  # a sample of so many finds a share of the shots to within 0.01
_DRAWS = 199  # for each catch
_MOST_GAP = 0.05  # between the share of ranks below any value, and that value
_MOST_SCHOOLS = 1e12  # expected in a Tweedie catch; more cannot be drawn
# Over the root of the number of shots, the gap that chance exceeds once in a hundred (Kolmogorov).
_CHANCE_GAP = 1.63
_PERCENTILES = np.arange(1, 100) / 100


def residual_ranks(shots: ShotArrays, fit: MixtureFit, seed: int) -> Array:
    """Rank a sample of each species' catches, from 0 to 1: [species, shot], each row sorted."""
    random = np.random.default_rng(seed)
    sample = random.permutation(len(shots))[:_MOST_SHOTS]
    ranks = []
    for species, catch_kg in enumerate(shots.catch_kg[:, sample]):
        mean_kg = np.tile(fit.drawn_mean_kg[species, sample], (_DRAWS, 1))
        drawn_kg = _draw(fit, species, mean_kg, shots.conditions.log_usual_kg[species], random)
        below = (drawn_kg < catch_kg).sum(axis=0)
        level = (drawn_kg == catch_kg).sum(axis=0) + 1
        ranks.append((below + level * random.random(len(sample))) / (_DRAWS + 1))
    return np.asarray(np.sort(ranks, axis=1))


def _draw(
    fit: MixtureFit, species: int, mean_kg: Array, log_usual_kg: float, random: np.random.Generator
) -> Array:
    """Draw catches of one species that have the given means."""
    dispersion = fit.dispersion[species]
    if fit.catches == "tweedie":
        power = fit.power[species]
        mean_schools = mean_kg ** (2 - power) / (dispersion * (2 - power))
        mean_schools = np.minimum(mean_schools, _MOST_SCHOOLS)
        shape = (2 - power) / (power - 1)
        schools = random.poisson(mean_schools)
        return np.asarray(random.gamma(schools * shape, mean_kg / mean_schools / shape))
    intercept, slope = fit.shape[:, species]
    chance = expit(intercept + slope * (np.log(mean_kg) - log_usual_kg))
    if fit.catches == "delta-gamma":
        size = random.gamma(1 / dispersion, dispersion, mean_kg.shape)
    else:
        size = random.lognormal(-dispersion / 2, np.sqrt(dispersion), mean_kg.shape)
    is_caught = random.random(mean_kg.shape) < chance
    return np.asarray(np.divide(size * mean_kg, chance, np.zeros(size.shape), where=is_caught))


def residual_table(ranks: Array, species: Sequence[str], fit: MixtureFit) -> pd.DataFrame:
    """Tabulate the percentiles of each species' ranks, as normal scores."""
    observed = ndtri(np.quantile(ranks, _PERCENTILES, axis=1))
    return pd.DataFrame(
        {
            "types": fit.types,
            "species": np.tile(species, len(_PERCENTILES)),
            "expected": ndtri(_PERCENTILES).repeat(len(species)),
            "observed": observed.ravel(),
        }
    )


def residual_findings(
    ranks: Array, species: Sequence[str], fit: MixtureFit, tried: Sequence[CatchFamily]
) -> list[Finding]:
    """Check each species' ranks. `tried` are the distributions that the fit was chosen from."""
    n_shots = ranks.shape[1]
    gaps = np.abs(ranks - (np.arange(n_shots) + 0.5) / n_shots).max(axis=1)
    limit = max(_MOST_GAP, _CHANCE_GAP / np.sqrt(n_shots))
    mend = 'Compare with catches = "auto", and no power.'
    if len(tried) == len(CATCH_FAMILIES):
        mend = (
            "No distribution on offer fits better. Look for rounded, capped or freak catches, or "
            "for fleets that should be fitted apart."
        )
    return [
        check(
            "distribution-of-catches",
            gap <= limit,
            f"Its residuals depart from those of {fit.catches} catches by up to {gap:.1%} of the "
            f"shots; the limit is {limit:.1%}.",
            subject=name,
            mend=mend,
            share=1 / len(species),
        )
        for name, gap in zip(species, gaps, strict=True)
    ]
