"""Keeping in the result the fleets whose effort could not be converted, and that have no Task I."""

import numpy as np

from catchgrid.analyses.effdis.model.estimate import KG_PER_TONNE, YearEstimate
from catchgrid.analyses.effdis.prepare.pipeline import PreparedTasks
from catchgrid.analyses.effdis.prepare.unconverted import MEND
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.findings import Finding
from catchgrid_etl.harmonise.sums import ratio
from catchgrid_etl.wording import listed


def with_unconverted(
    estimates: list[YearEstimate], prepared: PreparedTasks, settings: EffdisSettings
) -> tuple[list[YearEstimate], list[Finding]]:
    """Add an estimate of unknown effort for each such fleet and year that was asked for.

    Its Task II catch is listed as unassigned. Returns all the estimates in order, and a warning
    whose share is of the catch, since there is no effort to measure it by.
    """
    present = {(estimate.fleet, estimate.year) for estimate in estimates}
    nothing = np.zeros(len(settings.species))
    added = [
        YearEstimate(
            lost.fleet,
            lost.year,
            task1_kg=nothing,
            task2_kg=nothing,
            basis="unassigned",
            unassigned_kg=lost.kg,
            reason=f"Task II catch with no Task I, and no factor for effort in {lost.units}",
        )
        for lost in prepared.unconverted
        if (lost.fleet, lost.year) not in present
        and settings.wants_flag(lost.fleet.flag)
        and settings.wants_year(lost.year)
    ]
    if not added:
        return estimates, []
    lost_kg = sum(estimate.unassigned_kg for estimate in added)
    other_kg = sum(max(one.task1_kg.sum(), one.task2_kg.sum()) for one in estimates)
    flags = sorted({estimate.fleet.flag for estimate in added})
    finding = Finding(
        "effort-unknown",
        "warn",
        f"The totals lack the effort of {listed(flags)}, which caught "
        f"{lost_kg / KG_PER_TONNE:,.0f} t: it cannot be converted to {settings.effort_unit}, and "
        "there is no Task I to raise it from.",
        mend=MEND,
        years=tuple(sorted({estimate.year for estimate in added})),
        share=float(ratio(lost_kg, lost_kg + other_kg, 1.0)),
    )
    return sorted([*estimates, *added], key=lambda one: (one.year, one.fleet)), [finding]
