"""How unsure the catch rate of a raked year's added effort is.

The variance of its logarithm has three parts:

- Sampling. The reported strata are a sample of the year's fishing, and so are the missing ones.
  This is the variance of a ratio estimator (Cochran 1977).
- Silence. Effort that was added to a ground or a season without reports takes its rate from other
  years.
- Another mix. The more the missing catch differs in its species from what the fleet's known grounds
  would give, the likelier it was taken on grounds that it has never reported.
"""

from collections.abc import Sequence

import numpy as np

from catchgrid.analyses.effdis.model import tuning
from catchgrid.analyses.effdis.model.arithmetic import shares
from catchgrid.analyses.effdis.model.cell_months import CellMonths, cell_of, month_of
from catchgrid.analyses.effdis.model.fleet_model import FleetModel, PlacedYear
from catchgrid_etl.arrays import Array


def add_rate_errors(model: FleetModel, placed: Sequence[PlacedYear]) -> None:
    """Set `rate_se_log` in each year to which raking added effort."""
    sample = model.sample
    year_of_record = model.footprint.year[sample.row]
    for estimate, rows in placed:
        if estimate.basis != "raked":
            continue
        own = year_of_record == model.footprint.year[rows[0]]
        sampling = _sampling_variance(sample.kg[own].sum(axis=1), sample.effort[own])
        # The fewer the missing strata are, the more their own luck counts.
        sampling *= estimate.task1_kg.sum() / estimate.missing_kg
        variance = min(sampling, tuning.MOST_SAMPLING_SE**2)
        variance += tuning.SILENT_SE**2 * _silent_share(estimate.cells)
        variance += (tuning.OTHER_MIX_SE * estimate.unlike_share) ** 2
        estimate.rate_se_log = float(np.sqrt(variance))


def _sampling_variance(kg: Array, effort: Array) -> float:
    """Estimate the variance of the log of some records' total catch over their total effort."""
    if not kg.any():
        return np.inf
    weight = shares(effort)
    relative_rate = shares(kg) / weight
    scatter = weight @ (relative_rate - 1) ** 2
    # A few records may agree by chance, so one more is counted that is off by as much as the mean.
    scatter = (len(kg) * scatter + 1) / (len(kg) + 1)
    return float(scatter * (weight @ weight))


def _silent_share(cells: CellMonths) -> float:
    """Find the share of the added effort that is in cells, or months, without reported effort."""
    reported = cells.key[cells.reported > 0]
    heard = np.isin(cell_of(cells.key), cell_of(reported))
    heard &= np.isin(month_of(cells.key), month_of(reported))
    return float(shares(cells.added)[~heard].sum())
