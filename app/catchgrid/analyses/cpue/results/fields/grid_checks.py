"""Check how much of the index rests on cells that the records say little about.

A finding's share is that of the index which such cells hold, on average over its years. Each
threshold here is a judgement.
"""

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.regressions import CpueFit
from catchgrid.analyses.cpue.model.roles import POSITION, measured_columns
from catchgrid.analyses.cpue.prepare.fields.grid import SUBJECT, km_to_records
from catchgrid.analyses.cpue.prepare.fields.setup import FieldCells
from catchgrid.analyses.cpue.results.fields.parameters import range_km
from catchgrid_etl.arrays import Array, Index, Mask
from catchgrid_etl.findings import Finding, Status, check
from catchgrid_etl.geography.lines import KM_PER_DEG
from catchgrid_etl.wording import readable

# A cell is far from the records beyond this share of the range, where the correlation is 0.44...
_FAR_RANGE_SHARE = 0.5
# ...or of the fished area's width, since a very long range is itself unsure.
_FAR_EXTENT_SHARE = 0.25
# The share of a year's index that may rest on cells never sampled, and that at which it fails.
_MOST_UNSAMPLED_SHARE = 0.1
_FAILING_SHARE = 0.5
# The share that may rest on cells that only other years have sampled.
_MOST_BORROWED_SHARE = 0.25


def of_cells(fit: CpueFit, cells: FieldCells, shares: Array, years: Index) -> list[Finding]:
    """Check the cells, given each one's share of the index in each of `years`, as years × cells."""
    assert fit.recipe.fields is not None
    mesh = fit.recipe.fields.mesh
    places = cells.weighting.cells
    records = fit.records if fit.presence else fit.catch.data
    ranges_km = [km for km in map(range_km, fit.parts) if km is not None]
    size_km = KM_PER_DEG * cells.outlines["size_deg"].to_numpy()
    far_km = min([_FAR_EXTENT_SHARE * mesh.extent_km, *(_FAR_RANGE_SHARE * km for km in ranges_km)])
    far_km = max(far_km, mesh.spacing_km, float(np.median(size_km)))

    is_unsampled = km_to_records(places, records) > far_km
    is_borrowed = [
        km_to_records(places, records[records["year"] == year]) > far_km for year in years
    ]
    findings = [
        _of_share(
            "cells-far-from-records",
            f"over {readable(far_km)} km from any record",
            "Density there is a guess. Cut the grid to the sea that was fished.",
            years,
            shares @ is_unsampled,
        ),
        _of_share(
            "cells-not-fished-that-year",
            f"over {readable(far_km)} km from that year's records, though near another's",
            "Density there is carried over from other years. Compare with a grid of the ground "
            "that is fished throughout.",
            years,
            (shares * is_borrowed) @ ~is_unsampled,
            _MOST_BORROWED_SHARE,
            at_worst="warn",
        ),
    ]
    if cells.is_loaded:
        findings.append(
            _of_share(
                "habitat-beyond-records",
                "whose habitat is beyond that of every record",
                "The terms are carried past their data there. Cut the grid to the fished habitat.",
                years,
                shares @ _is_beyond(places, records, fit),
            )
        )
    if ranges_km:
        findings.append(
            _of_share(
                "cells-wider-than-range",
                f"wider than the range of {readable(min(ranges_km))} km",
                "One point does not stand for such a cell. Use smaller cells.",
                years,
                shares @ (size_km > min(ranges_km)),
                at_worst="warn",
            )
        )
    return findings


def _is_beyond(cells: pd.DataFrame, records: pd.DataFrame, fit: CpueFit) -> Mask:
    """Mark the cells in which an amount, such as depth, is outside the records' range."""
    is_beyond = np.zeros(len(cells), dtype=bool)
    for name in measured_columns(fit.steady_terms, records):
        if name in cells and name not in POSITION:
            is_beyond |= ~cells[name].between(records[name].min(), records[name].max()).to_numpy()
    return is_beyond


def _of_share(
    code: str,
    which_cells: str,
    mend: str,
    years: Index,
    shares: Array,
    most_share: float = _MOST_UNSAMPLED_SHARE,
    at_worst: Status = "fail",
) -> Finding:
    """Check the share of each year's index that some cells hold."""
    is_failing = (shares > _FAILING_SHARE) & (at_worst == "fail")
    touched = is_failing if is_failing.any() else shares > most_share
    return check(
        code,
        not touched.any(),
        f"Up to {shares.max():.0%} of a year's index is in cells {which_cells}.",
        subject=SUBJECT,
        mend=mend,
        years=years[touched].tolist(),
        share=float(shares.mean()),
        otherwise="fail" if is_failing.any() else "warn",
    )
