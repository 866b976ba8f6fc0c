"""Catch in kg for every stratum: as filed, or its number of fish times a mean weight.

The mean weight is a ratio of totals, so weight stays proportional to number and there is no
logarithm whose back-transformation would need correcting. It varies with flag, year and latitude.
"""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from catchgrid_etl.arrays import Array
from catchgrid_etl.harmonise.strata import Note, Records, nearness, ratio, sum_by

# Round figures, to judge filed mean weights by, and to stand in when there are none.
ASSUMED_KG = {
    "ALB": 18.0, "BET": 45.0, "BFT": 150.0, "BUM": 100.0, "SAI": 20.0,
    "SBF": 55.0, "SKJ": 5.0, "SWO": 45.0, "WHM": 22.0, "YFT": 38.0,
}  # fmt: skip
_UNLISTED_KG = 30.0
_BELIEVABLE_KG = (1.05, 700.0)  # a weight of 1 is a count copied into the weight column
_MOST_OFF = 4.5  # times the round figure, beyond which a mean weight is not believed
_FEWEST_FISH = 30
_SCALE_YEARS = 8.0
_BAND_DEG, _BAND_STRATA = 10, 20  # a band with this many strata gets half its apparent effect
_SE_OWN, _SE_OTHERS, _SE_ASSUMED = 0.1, 0.2, 0.5  # the least standard error of a log weight


def weigh(
    strata: pd.DataFrame,
    catch: pd.DataFrame,
    species: Sequence[str],
    given_kg: Mapping[str, float],
    by_school: bool,
) -> tuple[Records, list[Note]]:
    """Adds `weight_se_kg`, the error of the weights taken from numbers, and `other_kg`."""
    size = len(strata)
    row = pd.Index(strata["stratum_id"]).get_indexer(pd.Index(catch["stratum_id"]))
    code = pd.Index(species).get_indexer(pd.Index(catch["species"]))
    kg, number = (catch[name].to_numpy(float, na_value=0.0) for name in ("kg", "number"))
    other = (row >= 0) & (code < 0)
    other_kg = sum_by(row[other], kg[other], size)
    flag, flags = pd.factorize(strata["flag"])
    year = strata["year"].to_numpy()
    bands = strata.assign(band=strata["lat"] // _BAND_DEG).groupby(["region", "band"], dropna=False)
    band = bands.ngroup().to_numpy()
    columns, parts, notes, error_kg = [], [], [], np.zeros(size)
    for position, name in enumerate(species):
        mine = np.flatnonzero((code == position) & (row >= 0))
        at = row[mine]
        fish = pd.DataFrame(
            {"flag": flag[at], "year": year[at], "band": band[at]}
            | {"kg": kg[mine], "number": number[mine]}
        )
        weighed, errors, sources = _fill(fish, name, given_kg.get(name))
        error_kg += sum_by(at, errors, size)
        notes += [Note(flags[i], "", None, "mean weight", ok, text) for i, ok, text in sources]
        schools = catch["school"].iloc[mine].astype(object).fillna("") if by_school else None
        for school in [""] if schools is None else sorted(schools.unique()):
            share = 1.0 if schools is None else (schools == school).to_numpy()
            parts.append((name, school))
            columns.append(sum_by(at, weighed * share, size))
    rows = strata.reset_index(drop=True).assign(weight_se_kg=error_kg, other_kg=other_kg)
    matrix = np.column_stack(columns) if columns else np.zeros((size, 0))
    return Records(rows, matrix, tuple(parts), tuple(species)), notes


def _fill(
    fish: pd.DataFrame, species: str, given_kg: float | None
) -> tuple[Array, Array, list[tuple[int, bool, str]]]:
    kg, number = fish["kg"].to_numpy(copy=True), fish["number"].to_numpy()
    errors = np.zeros(len(kg))
    lacking = (kg <= 0) & (number > 0)
    if not lacking.any():
        return kg, errors, []
    pairs, effect = _mean_weights(fish, species)
    size = np.ones(len(fish)) if given_kg else effect[fish["band"]]
    sources = []
    mean: Array
    se: Array
    for flag in np.unique(fish["flag"][lacking]):
        at = np.flatnonzero(lacking & (fish["flag"] == flag).to_numpy())
        years, position = np.unique(fish["year"].to_numpy()[at], return_inverse=True)
        own = pairs[pairs["flag"] == flag]
        if given_kg is not None:
            mean, se, source = np.full(len(years), given_kg), np.zeros(len(years)), "the settings"
        elif len(own):
            (mean, se), source = _nearby(own, years, _SE_OWN), "the flag's own strata"
        elif len(pairs):
            (mean, se), source = _nearby(pairs, years, _SE_OTHERS), "other flags' strata"
        else:
            mean = np.full(len(years), ASSUMED_KG.get(species, _UNLISTED_KG))
            se, source = np.full(len(years), _SE_ASSUMED), "an assumption; set mean_weight_kg"
        kg[at] = number[at] * mean[position] * size[at]
        errors[at] = kg[at] * se[position]
        detail = (
            f"{species} filed as numbers in {len(at):,} strata: "
            f"{kg[at].sum() / number[at].sum():.1f} kg a fish, from {source}"
        )
        sources.append((int(flag), given_kg is not None or len(pairs) > 0, detail))
    return kg, errors, sources


def _mean_weights(fish: pd.DataFrame, species: str) -> tuple[pd.DataFrame, Array]:
    """From strata with both units: `mean_kg` by flag and year, and each band's multiple of it."""
    both = fish[(fish["kg"] > 0) & (fish["number"] > 0)]
    totals = both.groupby(["flag", "year"])[["kg", "number"]].transform("sum")
    usual = ASSUMED_KG.get(species)
    low, high = (usual / _MOST_OFF, usual * _MOST_OFF) if usual else _BELIEVABLE_KG
    believable = (totals["kg"] / totals["number"]).between(low, high)
    both = both[believable & (totals["number"] >= _FEWEST_FISH)]
    years, bands = both.groupby(["flag", "year"]), fish["band"].max() + 1
    year, band = years.ngroup().to_numpy(), both["band"].to_numpy()
    kg, number = both["kg"].to_numpy(), both["number"].to_numpy()
    strata, effect = np.bincount(band, minlength=bands), np.ones(bands)
    mean_kg = ratio(sum_by(year, kg, 0), sum_by(year, number, 0))
    for _ in range(3):
        apparent = ratio(sum_by(band, kg, bands), sum_by(band, number * mean_kg[year], bands), 1.0)
        effect = apparent ** (strata / (strata + _BAND_STRATA))
        mean_kg = ratio(sum_by(year, kg, 0), sum_by(year, number * effect[band], 0))
    return years[["number"]].sum().reset_index().assign(mean_kg=mean_kg), effect


def _nearby(pairs: pd.DataFrame, years: Array, least_se: float) -> tuple[Array, Array]:
    """Mean weight in each year, and the spread of its logarithm between flags and years."""
    weight = nearness(years, pairs["year"], _SCALE_YEARS) * np.sqrt(pairs["number"].to_numpy())
    weight /= weight.sum(axis=1, keepdims=True)
    observed = pairs["mean_kg"].to_numpy()
    mean = weight @ observed
    spread = np.sqrt((weight * np.log(observed / mean[:, None]) ** 2).sum(axis=1))
    return mean, np.maximum(spread, least_se)
