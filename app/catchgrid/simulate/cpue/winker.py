"""The mixed-fishery operating models of Winker, Kerwath & Attwood, and their study.

Each trip fishes one habitat. It catches a species with that habitat's chance of capture, and then

    catch = catchability in the habitat × biomass(year) × lognormal noise

where each species' log biomass follows a line with the slope r. The study asks how well each
method recovers r.

Names follow the paper. The model "H4.S10.E2" has 4 habitats and 10 species, and effort that shifts
between habitats (under E1 it does not). The method "R4.PC3" takes the 4th root of the catch shares
and 3 principal components. To those are added "R4.PC3 left out", in which the species is left out
of its own proxy, and "4 clusters".
"""

import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid import gam
from catchgrid.analyses.cpue.model.terms import YEAR, join_terms
from catchgrid.analyses.cpue.prepare.targeting_proxies import (
    Proxy,
    clusters,
    principal_components,
    terms_for,
)
from catchgrid_etl.arrays import Array, Index

MODELS = ("H2.S4.E1", "H2.S4.E2", "H4.S10.E1", "H4.S10.E2")
_NOMINAL = "nominal"
_LEFT_OUT = " left out"

_YEARS = 20
_TRIPS_A_YEAR = 500
# Each species' r is drawn evenly from minus this to plus this, in log units a year.
_STEEPEST_GROWTH = 0.1
# The spreads, on the log scale, of a species' first biomass and of one trip's catch.
_BIOMASS_SD = 0.5
_CATCH_SD = 0.2
# Clusters are made from the same root of the shares as an analysis takes by default.
_CLUSTER_ROOT = 4


class _SpeciesTraits(NamedTuple):
    """A species' usual first biomass, and its chance of capture and catchability by habitat."""

    biomass: int
    chance: tuple[float, ...]
    catchability: tuple[float, ...]


_SPECIES = {
    "KOB": _SpeciesTraits(20_000, (0.9, 0.3, 0.0, 0.0), (0.7, 0.3, 0.0, 0.0)),
    "GLBK": _SpeciesTraits(20_000, (0.7, 0.1, 0.0, 0.1), (1.0, 0.2, 0.0, 0.1)),
    "HAKE": _SpeciesTraits(20_000, (0.2, 0.9, 0.0, 0.0), (0.2, 1.0, 0.0, 0.0)),
    "PANG": _SpeciesTraits(20_000, (0.3, 0.6, 0.0, 0.0), (0.3, 1.0, 0.0, 0.0)),
    "CRPN": _SpeciesTraits(20_000, (0.0, 0.0, 0.8, 0.2), (0.0, 0.0, 1.0, 0.2)),
    "SNTR": _SpeciesTraits(5_000, (0.0, 0.0, 0.1, 0.8), (0.0, 0.0, 0.1, 0.7)),
    "ROMN": _SpeciesTraits(5_000, (0.0, 0.0, 0.2, 0.7), (0.0, 0.0, 0.2, 0.8)),
    "DRGD": _SpeciesTraits(5_000, (0.0, 0.0, 0.2, 0.4), (0.0, 0.0, 0.1, 0.6)),
    "RSTM": _SpeciesTraits(5_000, (0.0, 0.0, 0.3, 0.5), (0.0, 0.0, 0.1, 0.5)),
    "SHRK": _SpeciesTraits(5_000, (0.1, 0.2, 0.1, 0.1), (0.2, 0.2, 0.1, 0.1)),
}


@dataclass(frozen=True)
class MixedFishery:
    """Simulated trips.

    Attributes:
        year: Each trip's year, from 0.
        catches: A row for each trip and a column for each species.
        growth: Each species' true r.
    """

    year: Index
    catches: pd.DataFrame
    growth: "pd.Series[float]"


class GrowthEstimate(NamedTuple):
    """The slope of a species' log index on year, and whether its model converged."""

    r: float
    converged: bool


def _numbers_in(name: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d+", name)]


def simulate_fishery(model: str, rng: np.random.Generator) -> MixedFishery:
    """Simulate the trips of one of `MODELS`."""
    habitats, species_count, effort_pattern = _numbers_in(model)
    names = list(_SPECIES)[:species_count]
    traits = [_SPECIES[name] for name in names]
    usual_biomass = np.array([species.biomass for species in traits])
    # Habitats × species.
    chance = np.array([species.chance for species in traits]).T
    catchability = np.array([species.catchability for species in traits]).T

    growth = rng.uniform(-_STEEPEST_GROWTH, _STEEPEST_GROWTH, species_count)
    first_biomass = usual_biomass * rng.lognormal(0, _BIOMASS_SD, species_count)
    biomass = first_biomass * np.exp(np.outer(np.arange(_YEARS), growth))
    shares = _effort_shares(habitats, shifting=effort_pattern == 2)[:, rng.permutation(habitats)]
    year = np.repeat(np.arange(_YEARS), _TRIPS_A_YEAR)
    habitat = np.concatenate([rng.choice(habitats, _TRIPS_A_YEAR, p=row) for row in shares])

    shape = (len(year), species_count)
    catches = catchability[habitat] * biomass[year] * rng.lognormal(0, _CATCH_SD, shape)
    catches[rng.uniform(size=shape) >= chance[habitat]] = 0
    return MixedFishery(year, pd.DataFrame(catches, columns=names), pd.Series(growth, names))


def _effort_shares(habitats: int, shifting: bool) -> Array:
    """Share out effort, years × habitats. The paper only draws these; they follow its text."""
    if not shifting:
        return np.full((_YEARS, habitats), 1 / habitats)
    # One pair of habitats trades places steadily, and the other all at once.
    rising = np.linspace(0.1, 0.9, _YEARS)
    switching = np.where(np.arange(_YEARS) < _YEARS // 2, 0.2, 0.8)
    shares = np.column_stack([rising, 1 - rising, switching, 1 - switching][:habitats])
    return np.asarray(shares / shares.sum(axis=1, keepdims=True))


def _simulate_pitfall(rng: np.random.Generator) -> MixedFishery:
    """Simulate two patchy species and no targeting; A declines (Bravington & Foster 2015)."""
    growth = pd.Series({"A": -0.1, "B": 0.0})
    first_biomass = np.array([2500, 1000])
    year = np.repeat(np.arange(_YEARS), _TRIPS_A_YEAR)
    biomass = first_biomass * np.exp(np.outer(year, growth))
    catches = pd.DataFrame(biomass * rng.lognormal(0, 1, biomass.shape), columns=growth.index)
    return MixedFishery(year, catches, growth)


def _methods_of(model: str) -> list[str]:
    """List the paper's methods for a model, then two that it does not have."""
    habitats = _numbers_in(model)[0]
    axis_counts = [1] if habitats == 2 else [2, 3, 4]
    published = [f"R{root}.PC{axes}" for root in (2, 4) for axes in axis_counts]
    # So many habitats differ in one direction fewer.
    return [_NOMINAL, *published, f"R4.PC{habitats - 1}{_LEFT_OUT}", f"{habitats} clusters"]


def estimated_growth(
    fishery: MixedFishery, method: str, species: list[str]
) -> list[GrowthEstimate]:
    """Estimate the r of each of some species by a method."""
    if method.endswith(_LEFT_OUT):
        return [
            _growth(fishery, name, _proxy(fishery.catches.drop(columns=name), method))
            for name in species
        ]
    proxy = None if method == _NOMINAL else _proxy(fishery.catches, method)
    return [_growth(fishery, name, proxy) for name in species]


def _proxy(catches: pd.DataFrame, method: str) -> Proxy:
    if method.endswith("clusters"):
        (count,) = _numbers_in(method)
        return clusters(catches, _CLUSTER_ROOT, count, seed=0)
    root, axes = _numbers_in(method)
    return principal_components(catches, root, axes)


def _growth(fishery: MixedFishery, species: str, proxy: Proxy | None) -> GrowthEstimate:
    """Fit the paper's model: log catch on year and the proxy, over the trips that caught any."""
    catch = fishery.catches[species].to_numpy()
    trips = pd.DataFrame({"year": fishery.year, "catch": catch})[catch > 0]
    trips["y"] = np.log(trips["catch"])
    terms = [YEAR]
    if proxy:
        trips = trips.join(proxy.columns)
        terms += terms_for(proxy, trips)
    model = gam.fit(f"y ~ {join_terms(terms)}", trips)
    # The first year is the reference level, whose effect is 0.
    year_effects = np.append(0, model.coefficients.filter(like=YEAR))
    slope = np.polyfit(np.unique(trips["year"]), year_effects, 1)[0]
    return GrowthEstimate(float(slope), model.converged)


def replicate(task: tuple[str, int, int]) -> pd.DataFrame:
    """Simulate a fishery and try every method, given a model, a seed and a replicate's number."""
    model, seed, number = task
    fishery = simulate_fishery(model, np.random.default_rng([seed, MODELS.index(model), number]))
    return _estimates(fishery, _methods_of(model)).assign(scenario=model, replicate=number + 1)


def pitfall_replicate(task: tuple[int, int]) -> pd.DataFrame:
    """Do the same where nobody targets, given a seed and a replicate's number."""
    seed, number = task
    fishery = _simulate_pitfall(np.random.default_rng([seed, number]))
    methods = [_NOMINAL, "R2.PC1", "R4.PC1", "3 clusters", f"R4.PC1{_LEFT_OUT}"]
    return _estimates(fishery, methods).assign(replicate=number + 1)


def _estimates(fishery: MixedFishery, methods: list[str]) -> pd.DataFrame:
    """Tabulate the true and estimated r, with a row for each method and species."""
    species = list(fishery.growth.index)
    rows = []
    for method in methods:
        estimates = estimated_growth(fishery, method, species)
        for name, estimate in zip(species, estimates, strict=True):
            rows.append((method, name, fishery.growth[name], estimate.r, estimate.converged))
    return pd.DataFrame(rows, columns=["method", "species", "true_r", "estimated_r", "converged"])


def with_errors(rows: pd.DataFrame) -> pd.DataFrame:
    """Add `re`, the relative error of each estimate of r, and `are`, its size."""
    relative = (rows["estimated_r"] - rows["true_r"]) / rows["true_r"]
    return rows.assign(re=relative, are=relative.abs())


def summarise(rows: pd.DataFrame, keys: tuple[str, ...] = ("scenario", "method")) -> pd.DataFrame:
    """Take the median errors, RE and MARE, over all trends and by their sign.

    An RE below 0 is a flattened trend.
    """
    subsets = {"": rows, " falling": rows[rows["true_r"] < 0], " rising": rows[rows["true_r"] > 0]}
    pieces = []
    for suffix, subset in subsets.items():
        medians = subset.groupby(list(keys), sort=False)[["re", "are"]].median()
        pieces.append(medians.rename(columns={"re": f"RE{suffix}", "are": f"MARE{suffix}"}))
    table = pd.concat(pieces, axis=1)
    table["not converged"] = (~rows["converged"]).groupby([rows[key] for key in keys]).sum()
    return table.reset_index()
