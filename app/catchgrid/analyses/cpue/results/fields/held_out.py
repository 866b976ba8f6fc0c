"""Score a model by the likelihood of each record under a refit that has not seen its fold.

The score is of the catch itself in every family, so families can be compared as well as formulas.
Folds depend only on the records and the seed.
"""

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.regressions import RESPONSE, CpueFit
from catchgrid.analyses.shared.columns import EFFORT
from catchgrid.fields import FieldFit
from catchgrid.parallel import Map
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.findings import Finding, check

# Each spatial fold is this many blocks, so that none is one whole end of the ground. A judgement.
_BLOCKS_PER_FOLD = 4


def make_folds(records: pd.DataFrame, count: int, by: str, seed: int) -> Index:
    """Deal the records into folds numbered from 0, one by one or by blocks of "space"."""
    units = _blocks(records, count * _BLOCKS_PER_FOLD) if by == "space" else np.arange(len(records))
    fold_of_unit = np.random.default_rng(seed).permutation(units.max() + 1) % count
    return np.asarray(fold_of_unit[units])


def _blocks(records: pd.DataFrame, count: int) -> Index:
    """Number compact blocks, by halving the fullest one across its longer side again and again."""
    east = records["lon"] * np.cos(np.radians(records["lat"].mean()))
    positions = np.column_stack([east, records["lat"]])
    block = np.zeros(len(records), dtype=np.intp)
    for new in range(1, count):
        spreads = pd.DataFrame(positions).groupby(block).agg(np.ptp).to_numpy()
        sizes = np.bincount(block) * (spreads.max(axis=1) > 0)
        if not sizes.any():  # each block is one position
            break
        inside = np.flatnonzero(block == sizes.argmax())
        along = positions[inside, spreads[sizes.argmax()].argmax()]
        middle = np.median(along)
        block[inside[along > middle if middle < along.max() else along == middle]] = new
    return block


def held_out_rows(fit: CpueFit, folds: Index, mapper: Map) -> pd.DataFrame:
    """Make the rows of `pub.cpue_holdout`.

    A record is scored if every part that was fitted to it can predict it. A level that was set
    aside, for always or never catching, is predicted with certainty and adds 0.
    """
    fold = pd.Series(folds, fit.records.index)
    parts = [part for part in fit.parts if part.fields]
    tasks = [(part.fields, fold.loc[part.data.index].to_numpy()) for part in parts]
    score = pd.Series(0.0, fit.records.index)
    for part, log_density in zip(parts, mapper(_score_part, tasks, "held-out parts"), strict=True):
        if part.family == "gaussian":  # from the density of the log rate to that of the catch
            log_density = log_density - (part.data[RESPONSE] + np.log(part.data[EFFORT])).to_numpy()
        score.loc[part.data.index] += log_density
    if fit.ignores_zeros:
        score = score.loc[fit.catch.data.index]
    by_fold = score.groupby(fold.loc[score.index] + 1)
    columns = {
        "records": by_fold.count(),
        "not_scored": by_fold.size() - by_fold.count(),
        "log_likelihood": by_fold.sum(min_count=1),
    }
    return pd.DataFrame(columns).rename_axis("fold").reset_index()


def _score_part(task: tuple[FieldFit, Index]) -> Array:
    fit, folds = task
    return fit.held_out(folds)


def of_held_out(rows: pd.DataFrame) -> Finding:
    """Give the score, and warn where it cannot be set beside another model's."""
    scored = int(rows["records"].sum())
    missed = int(rows["not_scored"].sum())
    detail = f"The log-likelihood of {scored:,} held-out records is "
    detail += f"{rows['log_likelihood'].sum():,.1f}."
    if missed:
        detail += f" {missed:,} more could not be predicted from the other folds."
    return check(
        "records-not-scored",
        not missed,
        detail,
        subject="held-out likelihood",
        mend="Compare it only with a score of the same records. Use more folds, or a random effect "
        "for a factor that has rare levels.",
        rows=missed,
        share=missed / (scored + missed),
        name="held-out likelihood",
    )
