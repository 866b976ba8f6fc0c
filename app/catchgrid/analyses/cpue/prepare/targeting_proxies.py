"""Read what each record was aimed at from its catch composition.

Principal components follow Winker, Kerwath & Attwood (2013) and clusters He, Bigelow & Boggs
(1997). Both work on (catch of a species / the record's whole catch) ^ (1 / root). The selection
of records follows Stephens & MacCall (2004): a logistic regression of whether the species was
caught on which other species were.

Throughout, `catches` has a row for each record and a column for each species.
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

# The basis size of the spline of a principal component. A judgement.
_KNOTS = 5
# An axis with less than this share of the largest variance is rounding error.
_NEGLIGIBLE_VARIANCE = 1e-10
# Scores are rounded so that equal compositions share a row of the spline basis.
_SCORE_DECIMALS = 4
# k-means finds a local optimum, so it is started this many times. A judgement.
_K_MEANS_STARTS = 10
# Iterations from each start. A judgement.
_K_MEANS_ITERATIONS = 30


@dataclass(frozen=True)
class Proxy:
    """Covariates that stand in for targeting.

    Attributes:
        columns: The covariates, with a row for each record.
        loadings: What they mean in species, as rows of `pub.cpue_composition`.
    """

    columns: pd.DataFrame
    loadings: pd.DataFrame


def principal_components(catches: pd.DataFrame, root: int, axes: int, prefix: str = "") -> Proxy:
    """Score each record on the leading axes of the covariance matrix, as R's prcomp does.

    The columns are `pc1`, `pc2`... after `prefix`. There are fewer than `axes` if the
    compositions vary in fewer directions.
    """
    values = _rooted_shares(catches, root)
    values -= values.mean(axis=0)
    variances, vectors = np.linalg.eigh(values.T @ values)
    leading = np.argsort(-variances)[:axes]
    leading = leading[variances[leading] > _NEGLIGIBLE_VARIANCE * max(variances.max(), 1)]
    vectors = vectors[:, leading]
    # An axis has no sign of its own, so make its largest loading positive.
    largest_loadings = vectors[np.abs(vectors).argmax(axis=0), np.arange(len(leading))]
    vectors *= np.sign(largest_loadings)

    names = [f"{prefix}pc{axis + 1}" for axis in range(len(leading))]
    scores = (values @ vectors).round(_SCORE_DECIMALS)
    variance_shares = variances[leading] / max(variances.sum(), 1e-300)
    return Proxy(
        pd.DataFrame(scores, index=catches.index, columns=names),
        _loadings(vectors.T, names, variance_shares, catches),
    )


def clusters(catches: pd.DataFrame, root: int, count: int, seed: int, prefix: str = "") -> Proxy:
    """Sort the records into `count` clusters by k-means, numbered from 1, the largest.

    The column is `cluster` after `prefix`. A cluster's loadings are its mean catch shares.
    """
    values = _rooted_shares(catches, root)
    distinct_compositions = len(np.unique(values.round(8), axis=0))
    count = min(count, distinct_compositions)
    labels = _k_means(values, count, np.random.default_rng(seed))
    sizes = np.bincount(labels, minlength=count)
    rank_by_size = np.argsort(np.argsort(-sizes, kind="stable"))
    labels = rank_by_size[labels]

    column = f"{prefix}cluster"
    shares = _rooted_shares(catches, 1)
    mean_shares = np.array([shares[labels == label].mean(axis=0) for label in range(count)])
    names = [f"{column} {label + 1}" for label in range(count)]
    record_shares = np.sort(sizes)[::-1] / len(values)
    return Proxy(
        pd.DataFrame({column: labels + 1}, catches.index),
        _loadings(mean_shares, names, record_shares, catches),
    )


def terms_for(proxy: Proxy, fitted_rows: pd.DataFrame) -> Terms:
    """Choose a term for each of a proxy's columns, given the records that will be fitted.

    Clusters are a factor. A score is a spline, or a line if it has too few values for one.
    """
    terms = []
    for name in map(str, proxy.columns):
        distinct = fitted_rows[name].nunique()
        if name.endswith("cluster"):
            terms.append(f"factor({name})")
        elif distinct > _KNOTS:
            terms.append(f"s({name},k={_KNOTS})")
        elif distinct > 1:
            terms.append(name)
    return tuple(terms)


def _rooted_shares(catches: pd.DataFrame, root: int) -> Array:
    """Take a root of each species' share of a record's catch; an empty record is all zeros."""
    values = catches.to_numpy(dtype=float)
    totals = values.sum(axis=1, keepdims=True)
    shares: Array = np.divide(values, totals, out=np.zeros_like(values), where=totals > 0)
    return shares ** (1 / root)


def _k_means(values: Array, count: int, generator: np.random.Generator) -> Index:
    """Label each row with its cluster, in the tightest of several partitions."""
    best_labels = None
    least_spread = np.inf
    for _ in range(_K_MEANS_STARTS):
        try:
            with warnings.catch_warnings(action="ignore"):
                centres, labels = kmeans2(
                    values, count, _K_MEANS_ITERATIONS, minit="++", missing="raise", seed=generator
                )
        except ClusterError:  # a cluster came out empty
            continue
        spread = np.sum((values - centres[labels]) ** 2)
        if spread < least_spread:
            best_labels = labels
            least_spread = spread
    if best_labels is None:
        raise InputError(f"the catches do not fall into {count} clusters; lower clusters")
    return np.asarray(best_labels, dtype=np.intp)


@dataclass(frozen=True)
class HabitatSelection:
    """The records that were fished where the species lives.

    Attributes:
        kept: For each record, whether it is one of them.
        threshold: The least predicted chance of the species among them.
        converged: Whether those chances can be trusted.
        loadings: Each other species' log odds, as rows of `pub.cpue_composition`.
    """

    kept: Mask
    threshold: float
    converged: bool
    loadings: pd.DataFrame


def stephens_maccall(others: pd.DataFrame, caught: Mask) -> HabitatSelection:
    """Keep the records whose other species best predict the species, as many as caught it.

    A record without a catch of the species is kept if the rest of its catch says that it was
    fished in the species' habitat.

    Args:
        others: The catches of the other species.
        caught: For each record, whether it caught the species.
    """
    # Species' codes need not be names that a formula can hold.
    names = [f"x{column}" for column in range(others.shape[1])]
    present = pd.DataFrame((others.to_numpy() != 0).astype(float), columns=names)
    model = gam.fit(f"y ~ {' + '.join(names)}", present.assign(y=caught.astype(float)), "binomial")
    # Rounding gives records with the same species the same chance, so that they go together.
    chance = model.fitted.to_numpy().round(9)
    thresholds, counts = np.unique(chance, return_counts=True)
    kept_counts = counts[::-1].cumsum()[::-1]
    threshold = float(thresholds[np.argmin(np.abs(kept_counts - caught.sum()))])
    kept = chance >= threshold

    log_odds = model.coefficients[names].to_numpy()[np.newaxis, :]
    loadings = _loadings(log_odds, ["log odds"], np.array([kept.mean()]), others)
    # A species that never comes with it has no finite coefficient, yet the chances are right.
    return HabitatSelection(kept, threshold, model.converged or model.separated, loadings)


def _loadings(
    values: Array, components: list[str], shares: Array, catches: pd.DataFrame
) -> pd.DataFrame:
    """Lay out values, components × species, and each component's share, as a long table."""
    species_count = catches.shape[1]
    return pd.DataFrame(
        {
            "component": np.repeat(components, species_count),
            "species": np.tile(catches.columns, len(components)),
            "loading": values.ravel(),
            "share": np.repeat(shares, species_count),
        }
    )
