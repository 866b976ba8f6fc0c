"""Put doubted effort back as it was filed, once the years have been raised without it.

Screening replaces such effort by what its catch implies at the usual rate, and everything is
raised from that. The total that comes out is kept as the year's implied effort. Filed effort then
stands, as it always does: where it is above the implied, the raised effort rises to hold it.
"""

import numpy as np

from catchgrid.analyses.effdis.model.cell_months import keys_of_pieces
from catchgrid.analyses.effdis.model.estimate import EffortDoubt, YearEstimate
from catchgrid_etl.harmonise.strata import FLEET, CatchRecords
from catchgrid_etl.harmonise.sums import ratio, sum_by


def restore_filed_effort(estimates: list[YearEstimate], pieces: CatchRecords) -> None:
    """Amend each estimate that has doubted effort among the `pieces` of all fleets."""
    doubted = pieces.take((pieces.column("implied_by") != "") & (pieces.column("effort") > 0))
    by_year = doubted.split([*FLEET, "year"])
    for estimate in estimates:
        if own := by_year.get((*estimate.fleet, estimate.year)):
            _restore(estimate, own)


def _restore(estimate: YearEstimate, doubted: CatchRecords) -> None:
    cells = estimate.cells
    position = np.searchsorted(cells.key, keys_of_pieces(doubted))
    excess = doubted.column("excess_effort")
    too_much = sum_by(position, np.maximum(excess, 0), len(cells.key))
    reported = cells.reported + sum_by(position, excess, len(cells.key))
    raised = cells.raised + too_much
    if estimate.basis != "beare2015":
        raised = np.maximum(raised, reported)  # they may differ by rounding

    by_own_rate = (doubted.column("implied_by") == "other_years").all()
    estimate.doubt = EffortDoubt(
        implied_total=estimate.raised,
        implied=float(doubted.column("effort").sum()),
        excess=float(excess.sum()),
        basis="other_years" if by_own_rate else "other_fleets",
    )
    estimate.converted += float(excess[doubted.column("converted")].sum())
    estimate.cells = cells._replace(reported=reported, raised=raised)
    if estimate.catches:
        # The catch stays the same, so more effort means a lower rate.
        rate = estimate.catches.rate * ratio(cells.raised, raised, 1.0)[:, None]
        estimate.catches = estimate.catches._replace(rate=rate.astype(np.float32))
