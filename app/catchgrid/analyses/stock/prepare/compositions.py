"""Age and length samples, binned for the multinomial likelihood.

The model predicts the catch at age, so each sample carries a table that turns ages into its bins.
For lengths that table takes length at age to be normal (CCSBT 2009, attachment 6).
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from catchgrid.analyses.stock.model.data import CompositionData
from catchgrid.analyses.stock.prepare.catches import ReportedCatch
from catchgrid.analyses.stock.prepare.inputs import INPUTS, InputAccount
from catchgrid.analyses.stock.prepare.overcatch import share_to_move, shift_ages
from catchgrid.analyses.stock.sections import FisherySection
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding

_SAMPLE_KEY = ["measure", "fishery", "year"]
# Edges are rounded so that, say, 0.1 + 0.2 cm matches the file's 0.3.
_EDGE_DECIMALS = 6


class SampledCatch(NamedTuple):
    """What binning needs to know of the catch that was sampled.

    Attributes:
        multipliers: year × fishery. True catch over reported catch.
        length_cm: year × season × age. The mean.
        sd_cm: year × season × age. Its standard deviation.
        weight_t: year × fishery × age. Of one fish.
    """

    reported: ReportedCatch
    multipliers: Array
    length_cm: Array
    sd_cm: Array
    weight_t: Array


class _BinnedSample(NamedTuple):
    """One sample: its bins' lower edges, its share in each, and the table of age × bin."""

    edges: Array | Index
    observed: Array
    age_to_bin: Array


def prepare_compositions(
    frequency: pd.DataFrame, settings: StockSettings, catch: SampledCatch, account: InputAccount
) -> tuple[CompositionData | None, pd.DataFrame]:
    """Bin every usable sample of `frequency`, which is as in `StockInputs`.

    Returns the arrays, or None if there is no sample; and a frame of each sample's measure,
    fishery and year, with the lower edges of its bins.
    """
    years = catch.reported.years
    if settings.lengths.labels == "upper":
        frequency = _with_lower_edges(frequency)
    usable = _usable(frequency.drop_duplicates(_SAMPLE_KEY), settings, years, account)
    edges_cm = _length_edges(frequency[frequency["measure"] == "length"], settings)
    labels = []
    sizes = []
    binned = []
    for _, sample in frequency.merge(usable[_SAMPLE_KEY]).groupby(_SAMPLE_KEY):
        measure, name, calendar_year = sample.iloc[0][_SAMPLE_KEY]
        fishery = settings.fisheries[name]
        if measure == "age":
            shares = _shares_at_age(sample, fishery, catch, account)
            bins = _bin_ages(sample, fishery, shares)
        else:
            bins = _bin_lengths(sample, fishery, catch, edges_cm)
        labels.append((measure, name, calendar_year, bins.edges))
        sizes.append(sample["sample_size"].iloc[0] * fishery.sample_size_scale)
        binned.append(bins)
    samples = pd.DataFrame(labels, columns=[*_SAMPLE_KEY, "bins"])
    if samples.empty:
        return None, samples
    data = CompositionData(
        year=samples["year"].to_numpy(int) - years[0],
        fishery=np.array([catch.reported.fisheries.index(name) for name in samples["fishery"]]),
        sample_size=np.array(sizes, dtype=float),
        observed=_padded([bins.observed / bins.observed.sum() for bins in binned]),
        age_to_bin=_padded([bins.age_to_bin for bins in binned]),
    )
    return data, samples


def _with_lower_edges(frequency: pd.DataFrame) -> pd.DataFrame:
    """Relabel length bins that are named by their upper edges: each starts where the last ended."""
    is_length = frequency["measure"] == "length"
    upper_cm = np.unique(frequency.loc[is_length, "bin"].to_numpy(float))
    if len(upper_cm) < 2:
        return frequency
    # The first bin is taken to be as wide as the second.
    first_cm = max(upper_cm[0] - (upper_cm[1] - upper_cm[0]), 0.0)
    lower_cm = dict(zip(upper_cm, [first_cm, *upper_cm[:-1]], strict=True))
    return frequency.assign(bin=frequency["bin"].mask(is_length, frequency["bin"].map(lower_cm)))


def _padded(arrays: list[Array]) -> Array:
    """Stack arrays whose last dimensions differ, filling the shorter ones out with 0."""
    widest = max(array.shape[-1] for array in arrays)
    padded = np.zeros((len(arrays), *arrays[0].shape[:-1], widest))
    for row, array in zip(padded, arrays, strict=True):
        row[..., : array.shape[-1]] = array
    return padded


def _usable(
    samples: pd.DataFrame, settings: StockSettings, years: Index, account: InputAccount
) -> pd.DataFrame:
    """Keep the samples that are switched on, in the model's years and of some weight."""
    kept = []
    scales = {name: fishery.sample_size_scale for name, fishery in settings.fisheries.items()}
    for measure, use in {"age": settings.ages.use, "length": settings.lengths.use}.items():
        subject = f"{measure} samples"
        rows = account.in_use(samples[samples["measure"] == measure], subject, use, years)
        size = rows["sample_size"].to_numpy(float) * rows["fishery"].map(scales).to_numpy(float)
        kept.append(account.keep(rows, size > 0, subject, "sample size of zero"))
    return pd.concat(kept)


def _length_edges(lengths: pd.DataFrame, settings: StockSettings) -> Array:
    """Give the lower edges of the length bins in cm: those of the settings, or else the file's."""
    filed = np.unique(lengths["bin"].to_numpy(float))
    if settings.lengths.bins_cm is None or not len(filed) or not settings.lengths.use:
        return filed
    first, last, width = settings.lengths.bins_cm
    edges = np.round(np.arange(first, last + width / 2, width), _EDGE_DECIMALS)
    # The first bin takes everything smaller, so its own edge may fall anywhere.
    astray = [edge for edge in edges[1:] if edge not in filed]
    if astray:
        raise InputError(
            f"lengths.bins_cm puts an edge at {astray[0]:g} cm, where length_freq.csv has none "
            f"(its bins start at {filed[0]:g} to {filed[-1]:g}); choose edges that the file has"
        )
    return edges


def _bin_of(values: Array | Index, edges: Array | Index) -> Array:
    """Mark the bin that holds each value, as value × bin. The first and last take the tails."""
    bins = np.maximum(np.searchsorted(edges, values, side="right") - 1, 0)
    return np.eye(len(edges))[bins]


def _shares_in(sample: pd.DataFrame, edges: Array | Index) -> Array:
    """Add up a sample's shares in the bins that start at `edges`."""
    filed_bins = sample["bin"].to_numpy(float)
    return np.asarray(sample["share"].to_numpy(float) @ _bin_of(filed_bins, edges))


def _bin_lengths(
    sample: pd.DataFrame, fishery: FisherySection, catch: SampledCatch, edges: Array
) -> _BinnedSample:
    if fishery.pool_below_cm is not None:
        later_edges = edges[1:]
        edges = np.concatenate([edges[:1], later_edges[later_edges >= fishery.pool_below_cm]])
    year = sample["year"].iloc[0] - catch.reported.years[0]
    mean_cm = catch.length_cm[year, fishery.season - 1]
    sd_cm = catch.sd_cm[year, fishery.season - 1]
    cuts_cm = np.concatenate([[-np.inf], edges[1:], [np.inf]])
    share_below_cut = ndtr((cuts_cm - mean_cm[:, None]) / sd_cm[:, None])
    return _BinnedSample(edges, _shares_in(sample, edges), np.diff(share_below_cut, axis=1))


def _shares_at_age(
    sample: pd.DataFrame, fishery: FisherySection, catch: SampledCatch, account: InputAccount
) -> Array:
    """Give an age sample's share at each age, made older if the overcatch is of heavier fish."""
    shares = _shares_in(sample, np.arange(catch.weight_t.shape[-1]))
    from_age = fishery.overcatch.shift_from_age
    if from_age is None:
        return shares
    name = sample["fishery"].iloc[0]
    calendar_year = int(sample["year"].iloc[0])
    year = calendar_year - catch.reported.years[0]
    column = catch.reported.fisheries.index(name)
    multiplier = catch.multipliers[year, column]
    moved = share_to_move(shares, catch.weight_t[year, column], multiplier, from_age)
    if np.isnan(moved):
        moved = 1.0 if multiplier > 1 else 0.0
        finding = Finding(
            "age-shift-falls-short",
            "warn",
            f"No shift of ages {from_age} and {from_age + 1} multiplies the weight by "
            f"{multiplier:g}. The catch is scaled in full, and {moved:.0%} of them are moved.",
            subject=INPUTS,
            mend="Check that year of the scenario table, or take out "
            f"fisheries.{name}.overcatch.shift_from_age.",
            years=(calendar_year,),
            share=catch.reported.share_of(name, [calendar_year]),
            name=f"age shift for {name} in {calendar_year}",
        )
        account.findings.append(finding)
    return shift_ages(shares, moved, from_age)


def _bin_ages(sample: pd.DataFrame, fishery: FisherySection, shares: Array) -> _BinnedSample:
    """Pool the ages beyond the sample's own limits, or the gear's, into the nearest within them."""
    ages = np.arange(len(shares))
    oldest_caught = ages[-1] if fishery.older == "flat" else fishery.ages[1]
    limits = [sample["min_age"].iloc[0], sample["max_age"].iloc[0]]
    youngest, oldest = np.clip(limits, fishery.ages[0], oldest_caught)
    edges = np.arange(youngest, oldest + 1)
    age_to_bin = _bin_of(ages, edges)
    return _BinnedSample(edges, shares @ age_to_bin, age_to_bin)
