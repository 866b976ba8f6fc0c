"""Age and length samples, binned for the multinomial likelihood."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from catchgrid.analyses.stock.model.data import Array, Compositions, Notes
from catchgrid.analyses.stock.prepare.overcatch import share_to_move, shift_ages
from catchgrid.analyses.stock.sections import Fishery
from catchgrid.analyses.stock.settings import StockSettings
from catchgrid_etl.errors import InputError

_KEY = ["measure", "fishery", "year"]


class Growth(NamedTuple):
    """What binning needs to know about each year and fishery."""

    length_cm: Array  # year × season × age
    sd_cm: Array
    weight_t: Array  # year × fishery × age
    catch_multiplier: Array  # year × fishery


def prepare_compositions(
    frequency: pd.DataFrame, settings: StockSettings, years: Array, growth: Growth, notes: Notes
) -> tuple[Compositions | None, pd.DataFrame]:
    """The arrays, and a frame that names each sample and the lower edges of its bins."""
    samples = _usable(frequency.drop_duplicates(_KEY), settings, years, notes)
    names = list(settings.fisheries)
    edges_cm = _length_edges(frequency[frequency["measure"] == "length"], settings)
    rows: list[tuple[Any, ...]] = []
    labels = []
    for _, sample in frequency.merge(samples[_KEY]).groupby(_KEY):
        measure, name, calendar_year = sample.iloc[0][_KEY]
        fishery, at = settings.fisheries[name], (calendar_year - years[0], names.index(name))
        if measure == "age":
            edges, observed, age_to_bin = _bin_ages(sample, fishery, growth, at, notes)
        else:
            edges, observed, age_to_bin = _bin_lengths(sample, fishery, growth, at[0], edges_cm)
        size = sample["sample_size"].iloc[0] * fishery.sample_size_scale
        rows.append((*at, size, observed / observed.sum(), age_to_bin))
        labels.append((measure, name, calendar_year, edges))
    frame = pd.DataFrame(labels, columns=[*_KEY, "bins"])
    if not rows:
        return None, frame
    year, fishery_index, sizes, shares, maps = zip(*rows, strict=True)
    arrays = np.array(year), np.array(fishery_index), np.array(sizes, dtype=float)
    return Compositions(*arrays, _padded(shares), _padded(maps)), frame


def _padded(arrays: tuple[Array, ...]) -> Array:
    padded = np.zeros((len(arrays), *arrays[0].shape[:-1], max(a.shape[-1] for a in arrays)))
    for row, array in zip(padded, arrays, strict=True):
        row[..., : array.shape[-1]] = array
    return padded


def _usable(
    samples: pd.DataFrame, settings: StockSettings, years: Array, notes: Notes
) -> pd.DataFrame:
    kept = []
    scale = {name: fishery.sample_size_scale for name, fishery in settings.fisheries.items()}
    for measure, source in (("age", settings.ages), ("length", settings.lengths)):
        subject, rows = f"{measure} samples", samples[samples["measure"] == measure]
        rows = notes.keep(rows, np.full(len(rows), source.use), subject, "switched off")
        rows = notes.keep(rows, rows["year"].isin(years), subject, "outside the model's years")
        size = rows["sample_size"].to_numpy(float) * rows["fishery"].map(scale).to_numpy(float)
        kept.append(notes.keep(rows, size > 0, subject, "sample size of zero"))
    return pd.concat(kept)


def _length_edges(lengths: pd.DataFrame, settings: StockSettings) -> Array:
    filed = np.unique(lengths["bin"].to_numpy(float))
    if settings.lengths.bins_cm is None or not len(filed) or not settings.lengths.use:
        return filed
    first, last, width = settings.lengths.bins_cm
    edges = np.round(np.arange(first, last + width / 2, width), 6)
    # The first bin takes everything smaller, so its own edge may fall anywhere.
    astray = [edge for edge in edges[1:] if edge not in filed]
    if astray:
        raise InputError(
            f"lengths.bins_cm puts an edge at {astray[0]:g} cm, where length_freq.csv has none "
            f"(its bins start at {filed[0]:g} to {filed[-1]:g}); choose edges that the file has"
        )
    return edges


def _pooled(values: Array, edges: Array) -> Array:
    """value × bin: which bin holds each value, the tails going to the first and last."""
    return np.eye(len(edges))[np.maximum(np.searchsorted(edges, values, side="right") - 1, 0)]


def _bin_lengths(
    sample: pd.DataFrame, fishery: Fishery, growth: Growth, year: int, edges: Array
) -> tuple[Array, Array, Array]:
    if fishery.pool_below_cm is not None:
        edges = np.concatenate([edges[:1], edges[1:][edges[1:] >= fishery.pool_below_cm]])
    at = year, fishery.season - 1
    cuts = np.concatenate([[-np.inf], edges[1:], [np.inf]])
    below = ndtr((cuts - growth.length_cm[at][:, None]) / growth.sd_cm[at][:, None])
    observed = sample["share"].to_numpy(float) @ _pooled(sample["bin"].to_numpy(float), edges)
    return edges, observed, np.diff(below, axis=1)


def _bin_ages(
    sample: pd.DataFrame, fishery: Fishery, growth: Growth, at: tuple[int, int], notes: Notes
) -> tuple[Array, Array, Array]:
    ages = np.arange(growth.weight_t.shape[-1])
    first = sample.iloc[0]
    shares = sample["share"].to_numpy(float) @ _pooled(sample["bin"].to_numpy(float), ages)
    from_age, multiplier = fishery.overcatch.shift_from_age, growth.catch_multiplier[at]
    if from_age is not None:
        moved = share_to_move(shares, growth.weight_t[at], multiplier, from_age)
        if np.isnan(moved):
            moved = float(multiplier > 1)
            notes.warnings.append(
                (
                    f"age shift for {first['fishery']} in {first['year']}",
                    f"no shift of ages {from_age} and {from_age + 1} multiplies the weight by "
                    f"{multiplier:g}; the catch is scaled in full and {moved:.0%} of them moved",
                )
            )
        shares = shift_ages(shares, moved, from_age)
    # Fish of an age that the gear cannot take count with the nearest age that it can.
    oldest = ages[-1] if fishery.older == "flat" else fishery.ages[1]
    limits = np.clip([first["min_age"], first["max_age"]], fishery.ages[0], oldest)
    edges = np.arange(limits[0], limits[1] + 1)
    age_to_bin = _pooled(ages, edges)
    return edges, shares @ age_to_bin, age_to_bin
