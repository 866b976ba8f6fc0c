"""The mixed-fishery operating models of Winker, Kerwath & Attwood, and their study."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid import gam
from catchgrid.analyses.cpue.model.terms import YEAR
from catchgrid.analyses.cpue.prepare import targeting_proxies as composition
from catchgrid_etl.arrays import Array, Index

YEARS, TRIPS_A_YEAR = 20, 500

# Each species' first biomass, then its chance of capture and catchability in each habitat.
_SPECIES = {
    "KOB": (20_000, (0.9, 0.3, 0.0, 0.0), (0.7, 0.3, 0.0, 0.0)),
    "GLBK": (20_000, (0.7, 0.1, 0.0, 0.1), (1.0, 0.2, 0.0, 0.1)),
    "HAKE": (20_000, (0.2, 0.9, 0.0, 0.0), (0.2, 1.0, 0.0, 0.0)),
    "PANG": (20_000, (0.3, 0.6, 0.0, 0.0), (0.3, 1.0, 0.0, 0.0)),
    "CRPN": (20_000, (0.0, 0.0, 0.8, 0.2), (0.0, 0.0, 1.0, 0.2)),
    "SNTR": (5_000, (0.0, 0.0, 0.1, 0.8), (0.0, 0.0, 0.1, 0.7)),
    "ROMN": (5_000, (0.0, 0.0, 0.2, 0.7), (0.0, 0.0, 0.2, 0.8)),
    "DRGD": (5_000, (0.0, 0.0, 0.2, 0.4), (0.0, 0.0, 0.1, 0.6)),
    "RSTM": (5_000, (0.0, 0.0, 0.3, 0.5), (0.0, 0.0, 0.1, 0.5)),
    "SHRK": (5_000, (0.1, 0.2, 0.1, 0.1), (0.2, 0.2, 0.1, 0.1)),
}
MODELS = ("H2.S4.E1", "H2.S4.E2", "H4.S10.E1", "H4.S10.E2")
NOMINAL, LEFT_OUT = "nominal", " left out"


@dataclass(frozen=True)
class Fishery:
    """A column of catch a trip for each species, and each species' true rate of increase."""

    year: Index
    catches: pd.DataFrame
    growth: "pd.Series[float]"


def effort_shares(habitats: int, shifting: bool) -> Array:
    """Years × habitats. The paper only draws these; the values follow its description."""
    if not shifting:
        return np.full((YEARS, habitats), 1 / habitats)
    rising = np.linspace(0.1, 0.9, YEARS)
    switch = np.where(np.arange(YEARS) < YEARS // 2, 0.2, 0.8)
    shares = np.column_stack([rising, 1 - rising, switch, 1 - switch][:habitats])
    return np.asarray(shares / shares.sum(axis=1, keepdims=True))


def simulate_fishery(model: str, rng: np.random.Generator) -> Fishery:
    habitats, count, effort = map(int, re.findall(r"\d+", model))
    names = list(_SPECIES)[:count]
    first, chance, catchability = (np.array([_SPECIES[n][at] for n in names]) for at in range(3))
    growth = rng.uniform(-0.1, 0.1, count)
    biomass = first * rng.lognormal(0, 0.5, count) * np.exp(np.outer(np.arange(YEARS), growth))
    shares = effort_shares(habitats, effort == 2)[:, rng.permutation(habitats)]
    year = np.repeat(np.arange(YEARS), TRIPS_A_YEAR)
    habitat = np.concatenate([rng.choice(habitats, TRIPS_A_YEAR, p=row) for row in shares])
    shape = len(year), count
    catches = catchability.T[habitat] * biomass[year] * rng.lognormal(0, 0.2, shape)
    catches *= rng.uniform(size=shape) < chance.T[habitat]
    return Fishery(year, pd.DataFrame(catches, columns=names), pd.Series(growth, names))


def simulate_pitfall(rng: np.random.Generator) -> Fishery:
    """Two patchy, independent species and no targeting; A declines (Bravington & Foster 2015)."""
    growth = pd.Series({"A": -0.1, "B": 0.0})
    year = np.repeat(np.arange(YEARS), TRIPS_A_YEAR)
    biomass = np.array([2500, 1000]) * np.exp(np.outer(year, growth))
    catches = pd.DataFrame(biomass * rng.lognormal(0, 1, biomass.shape), columns=growth.index)
    return Fishery(year, catches, growth)


def methods_of(model: str) -> list[str]:
    """The paper's models for the scenario, then two that it does not have."""
    axes, ideal = ((1,), 1) if model.startswith("H2") else ((2, 3, 4), 3)
    published = [f"R{root}.PC{count}" for root in (2, 4) for count in axes]
    return [NOMINAL, *published, f"R4.PC{ideal}{LEFT_OUT}", f"{ideal + 1} clusters"]


def estimated_growth(fishery: Fishery, method: str, species: list[str]) -> list[tuple[float, bool]]:
    """Each species' slope of log index on year under a method, and whether the fit converged."""
    shared = None if method == NOMINAL or LEFT_OUT in method else _proxy(fishery.catches, method)
    found = []
    for name in species:
        proxy = _proxy(fishery.catches.drop(columns=name), method) if LEFT_OUT in method else shared
        found.append(_growth(fishery.year, fishery.catches[name].to_numpy(), proxy))
    return found


def _growth(year: Index, catch: Array, proxy: composition.Proxy | None) -> tuple[float, bool]:
    """The paper's model: log catch on year and the proxy, over the trips that caught any."""
    caught = catch > 0
    trips = pd.DataFrame(proxy.columns[caught] if proxy else None)
    trips = trips.assign(year=year[caught], y=np.log(catch[caught]))
    terms = (YEAR, *(composition.terms_for(proxy, trips) if proxy else ()))
    model = gam.fit(f"y ~ {' + '.join(terms)}", trips)
    effects = np.append(0, model.coefficients.filter(like=YEAR))
    return float(np.polyfit(np.unique(year[caught]), effects, 1)[0]), model.converged


def _proxy(catches: pd.DataFrame, method: str) -> composition.Proxy:
    numbers = [int(number) for number in re.findall(r"\d+", method)]
    if method.endswith("clusters"):
        return composition.clusters(catches, 4, numbers[0], seed=0)
    return composition.principal_components(catches, numbers[0], numbers[1])


def replicate(task: tuple[str, int, int]) -> pd.DataFrame:
    """One simulated fishery under every method: a row for each method and species."""
    model, seed, number = task
    fishery = simulate_fishery(model, np.random.default_rng([seed, MODELS.index(model), number]))
    rows = _rows(fishery, methods_of(model), list(fishery.growth.index))
    return rows.assign(scenario=model, replicate=number + 1)


def pitfall_replicate(task: tuple[int, int]) -> pd.DataFrame:
    fishery = simulate_pitfall(np.random.default_rng(task))
    methods = [NOMINAL, "R2.PC1", "R4.PC1", "3 clusters", f"R4.PC1{LEFT_OUT}"]
    return _rows(fishery, methods, ["A", "B"]).assign(replicate=task[1] + 1)


def _rows(fishery: Fishery, methods: list[str], species: list[str]) -> pd.DataFrame:
    rows = [
        (method, name, fishery.growth[name], *found)
        for method in methods
        for name, found in zip(species, estimated_growth(fishery, method, species), strict=True)
    ]
    return pd.DataFrame(rows, columns=["method", "species", "true_r", "estimated_r", "converged"])


def with_errors(rows: pd.DataFrame) -> pd.DataFrame:
    relative = (rows["estimated_r"] - rows["true_r"]) / rows["true_r"]
    return rows.assign(re=relative, are=relative.abs())


def summarise(rows: pd.DataFrame, keys: tuple[str, ...] = ("scenario", "method")) -> pd.DataFrame:
    """Median RE and MARE, over all trends and by their sign. RE below 0 is a flattened trend."""

    def medians(subset: pd.DataFrame, suffix: str) -> pd.DataFrame:
        table = subset.groupby(list(keys), sort=False)[["re", "are"]].median()
        return table.set_axis([f"RE{suffix}", f"MARE{suffix}"], axis=1)

    signs = {"": rows, " falling": rows[rows["true_r"] < 0], " rising": rows[rows["true_r"] > 0]}
    table = pd.concat([medians(subset, suffix) for suffix, subset in signs.items()], axis=1)
    table["not converged"] = (~rows["converged"]).groupby([rows[key] for key in keys]).sum()
    return table.reset_index()
