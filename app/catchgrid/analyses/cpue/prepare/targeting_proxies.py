"""Targeting read from each record's catch composition.

Principal components follow Winker, Kerwath & Attwood (2013), clusters He, Bigelow & Boggs (1997)
and the selection of records Stephens & MacCall (2004).
"""

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.cluster.vq import ClusterError, kmeans2

from catchgrid import gam
from catchgrid.analyses.cpue.model.terms import Terms
from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.errors import InputError

_KNOTS = 5
_STARTS = 10


@dataclass(frozen=True)
class Proxy:
    """Covariates that stand in for targeting, and what they mean."""

    columns: pd.DataFrame
    loadings: pd.DataFrame


def transformed(catches: pd.DataFrame, root: int) -> Array:
    """The root of each species' share of a record's catch; an empty record is all zeros."""
    values = catches.to_numpy(dtype=float)
    totals = values.sum(axis=1, keepdims=True)
    shares: Array = np.divide(values, totals, out=np.zeros_like(values), where=totals > 0)
    return shares ** (1 / root)


def principal_components(catches: pd.DataFrame, root: int, axes: int, prefix: str = "") -> Proxy:
    """Scores on the leading axes of the covariance matrix, as from R's prcomp."""
    values = transformed(catches, root)
    values -= values.mean(axis=0)
    variances, vectors = np.linalg.eigh(values.T @ values)
    order = np.argsort(-variances)[:axes]
    order = order[variances[order] > 1e-10 * max(variances.max(), 1)]
    vectors = vectors[:, order]
    vectors *= np.sign(vectors[np.abs(vectors).argmax(axis=0), np.arange(len(order))])
    names = [f"{prefix}pc{axis + 1}" for axis in range(len(order))]
    # Rounding lets equal compositions share a row of the spline basis.
    scores = pd.DataFrame((values @ vectors).round(4), index=catches.index, columns=names)
    shares = variances[order] / max(variances.sum(), 1e-300)
    return Proxy(scores, _loadings(vectors.T, names, shares, catches))


def terms_for(proxy: Proxy, fitted_rows: pd.DataFrame) -> Terms:
    """A factor for clusters; for a score a spline, or a line if it has too few values for one."""
    terms = []
    for name in map(str, proxy.columns):
        distinct = fitted_rows[name].nunique()
        if name.endswith("cluster"):
            terms.append(f"factor({name})")
        elif distinct > 1:
            terms.append(f"s({name},k={_KNOTS})" if distinct > _KNOTS else name)
    return tuple(terms)


def clusters(catches: pd.DataFrame, root: int, count: int, seed: int, prefix: str = "") -> Proxy:
    """The best of several k-means partitions; cluster 1 is the largest."""
    values = transformed(catches, root)
    count = min(count, len(np.unique(values.round(8), axis=0)))
    labels = _k_means(values, count, np.random.default_rng(seed))
    sizes = np.bincount(labels, minlength=count)
    labels = np.argsort(np.argsort(-sizes, kind="stable"))[labels]
    name, shares = f"{prefix}cluster", transformed(catches, 1)
    means = np.array([shares[labels == label].mean(axis=0) for label in range(count)])
    names = [f"{name} {label + 1}" for label in range(count)]
    loadings = _loadings(means, names, np.sort(sizes)[::-1] / len(values), catches)
    return Proxy(pd.DataFrame({name: labels + 1}, catches.index), loadings)


def _k_means(values: Array, count: int, generator: np.random.Generator) -> Index:
    best, least = None, np.inf
    for _ in range(_STARTS):
        try:
            with warnings.catch_warnings(action="ignore"):
                centres, labels = kmeans2(
                    values, count, 30, minit="++", missing="raise", seed=generator
                )
        except ClusterError:
            continue
        spread = np.sum((values - centres[labels]) ** 2)
        if spread < least:
            best, least = labels, spread
    if best is None:
        raise InputError(f"the catches do not fall into {count} clusters; lower clusters")
    return np.asarray(best, dtype=np.intp)


@dataclass(frozen=True)
class Habitat:
    kept: Mask
    threshold: float
    converged: bool
    loadings: pd.DataFrame


def stephens_maccall(others: pd.DataFrame, caught: Mask) -> Habitat:
    """The records whose other species predict the species, as many as actually caught it.

    A record without a catch of the species is kept if the rest of its catch says that it was
    fished in the species' habitat.
    """
    names = [f"x{column}" for column in range(others.shape[1])]
    frame = pd.DataFrame((others.to_numpy() > 0).astype(float), columns=names)
    model = gam.fit(f"y ~ {' + '.join(names)}", frame.assign(y=caught.astype(float)), "binomial")
    chance = model.fitted.to_numpy().round(9)
    cuts, counts = np.unique(chance, return_counts=True)
    at_or_above = counts[::-1].cumsum()[::-1]
    threshold = float(cuts[np.argmin(np.abs(at_or_above - caught.sum()))])
    kept, effects = chance >= threshold, model.coefficients[names].to_numpy()[None, :]
    loadings = _loadings(effects, ["log odds"], np.array([kept.mean()]), others)
    # A species that never comes with it has no finite coefficient, yet the chances are right.
    return Habitat(kept, threshold, model.converged or model.separated, loadings)


def _loadings(
    values: Array, names: list[str], shares: Array, catches: pd.DataFrame
) -> pd.DataFrame:
    width = catches.shape[1]
    return pd.DataFrame(
        {
            "component": np.repeat(names, width),
            "species": np.tile(catches.columns, len(names)),
            "loading": values.ravel(),
            "share": np.repeat(shares, width),
        }
    )
