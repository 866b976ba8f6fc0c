"""Warnings about a fleet's year once it has been raised. The thresholds are judgements."""

from collections.abc import Iterable, Iterator

import numpy as np

from catchgrid.analyses.effdis.model.cell_months import cell_of
from catchgrid.analyses.effdis.model.estimate import KG_PER_TONNE, MODELLED_BASES, YearEstimate
from catchgrid.analyses.effdis.prepare.pipeline import PreparedTasks
from catchgrid_etl.harmonise.fleet_findings import FleetFinding, year_warning
from catchgrid_etl.harmonise.sums import ratio

_MOST_COVERAGE = 1.05  # Task II over Task I; rounding and mean weights explain no more
_LOW_COVERAGE = 0.1  # below which nine tenths of the effort is the model's
_MOST_CONVERTED = 0.2  # share of the reported effort; less brings little error
_MOST_UNLIKE = 0.4  # share of the missing catch; a ground that other years show seldom gives more
_LEAST_ADDED = 0.1  # share of the raised effort; a smaller shortfall's species are mostly rounding
_LEAST_IN_CATDIS = 0.8  # share of Task I; later revisions of Task I seldom explain less
_SE_TO_95_PERCENT = 1.96


def year_findings(estimates: Iterable[YearEstimate]) -> Iterator[FleetFinding]:
    """Warn of the years whose coverage is odd, or whose effort is converted, lent or lacking."""
    for estimate in estimates:
        if not (estimate.task1_kg.any() or estimate.reported):
            continue  # its effort could not be converted, which has a warning of its own
        for look_at in (_coverage, _unlike_catch, _conversion, _loan, _catdis, _unassigned):
            if finding := look_at(estimate):
                yield finding


def beyond_bounds(
    estimates: Iterable[YearEstimate], prepared: PreparedTasks
) -> Iterator[FleetFinding]:
    """Warn of the years that report effort outside the user's bounds."""
    for estimate in estimates:
        allowed_km2 = prepared.allowed_km2(estimate.fleet) if estimate.reported else None
        if allowed_km2 is None:
            continue
        outside = ~np.isin(cell_of(estimate.cells.key), allowed_km2.index)
        effort = estimate.cells.reported[outside].sum()
        if effort:
            yield year_warning(
                "bounds",
                estimate.fleet,
                estimate.year,
                f"{effort / estimate.reported:.1%} of reported effort lies outside the bounds, "
                "and stands.",
                mend="Widen the polygons if the fleet does fish there.",
                share=estimate.cells.raised[outside].sum() / estimate.raised,
            )


def _coverage(estimate: YearEstimate) -> FleetFinding | None:
    """Warn of a year whose Task II sits badly with its Task I."""
    task1_t = estimate.task1_kg.sum() / KG_PER_TONNE
    task2_t = estimate.task2_kg.sum() / KG_PER_TONNE
    if not task1_t:
        return year_warning(
            "no-task1",
            estimate.fleet,
            estimate.year,
            "There is no Task I catch of the raising species, so effort is as reported.",
            mend="Load the flag's Task I for those years, or add what it caught to `species`.",
            name="no Task I",
        )
    if task2_t > task1_t * _MOST_COVERAGE:
        mend = "Check that Task I is whole, and that no Task II is filed twice."
        if (task2_t - task1_t) * KG_PER_TONNE < _SE_TO_95_PERCENT * estimate.weight_se_kg:
            mend = "Its fish may weigh less than they are taken to; check `mean_weight_kg`."
        return year_warning(
            "task1-below-task2",
            estimate.fleet,
            estimate.year,
            f"Task I is below Task II: {task1_t:,.1f} t against {task2_t:,.1f} t.",
            mend=mend,
            name="Task I below Task II",
        )
    if task2_t < task1_t * _LOW_COVERAGE and estimate.basis in MODELLED_BASES:
        return year_warning(
            "low-coverage",
            estimate.fleet,
            estimate.year,
            f"Task II covers only {task2_t / task1_t:.1%} of Task I.",
            mend="Load more of the flag's Task II, or quote the interval with the figure.",
        )
    return None


def _unlike_catch(estimate: YearEstimate) -> FleetFinding | None:
    """Warn of a raked year whose missing catch is not what the fleet's known grounds give."""
    is_much = estimate.raised - estimate.reported > _LEAST_ADDED * estimate.raised
    if not (is_much and estimate.unlike_share > _MOST_UNLIKE):
        return None
    return year_warning(
        "unlike-catch",
        estimate.fleet,
        estimate.year,
        f"{estimate.unlike_share:.0%} of the missing catch is of other species than the fleet's "
        "known grounds give, so the amount and places of the added effort are unsure.",
        mend="Ask whether a ground or a fishery is missing from Task II, and quote the interval.",
    )


def _conversion(estimate: YearEstimate) -> FleetFinding | None:
    """Warn of a year in which much of the reported effort was converted."""
    if estimate.converted <= _MOST_CONVERTED * estimate.reported:
        return None
    share = estimate.converted / estimate.reported
    detail = f"{share:.0%} of reported effort is converted from other units"
    if estimate.effort_se:
        se_log = estimate.effort_se / estimate.converted
        detail += f", by factors that may be {np.expm1(_SE_TO_95_PERCENT * se_log):.0%} off"
    return year_warning(
        "converted-effort",
        estimate.fleet,
        estimate.year,
        f"{detail}.",
        mend="See pub.effort_conversions, and set `factors` if you know better ones.",
        share=share,
    )


def _loan(estimate: YearEstimate) -> FleetFinding | None:
    """Warn of a year that borrowed its catch rate, or its places too."""
    if estimate.loan is None:
        return None
    rate_from, places_from, _ = estimate.loan
    if not places_from:
        return year_warning(
            "catch-unknown",
            estimate.fleet,
            estimate.year,
            f"Task II catch is unknown; at a catch rate from {rate_from}, no effort is missing.",
            mend="Load the catch that goes with this effort.",
            name="borrowed",
        )
    amount = "Too little" if estimate.reported else "No"
    return year_warning(
        "borrowed",
        estimate.fleet,
        estimate.year,
        f"{amount} usable Task II: catch rate from {rate_from}; places from {places_from}.",
        mend=f"Load the flag's Task II if there is any{_better_places(estimate)}.",
        share=1 - float(ratio(estimate.reported, estimate.raised)),
    )


def _better_places(estimate: YearEstimate) -> str:
    """End a mend with what else would improve a year's places, or with their limit."""
    if estimate.places in ("catdis", "catdis_other_years"):
        return "; for a flag that never filed any, CATDIS is itself ICCAT's guess"
    # Only ICCAT's fleets have regions, and only ICCAT has CATDIS.
    catdis = "load CATDIS with `catchgrid load catdis`, or " if estimate.fleet.region else ""
    return f". Otherwise {catdis}set `bounds` before mapping it"


def _catdis(estimate: YearEstimate) -> FleetFinding | None:
    """Warn of a borrowed year of whose catch CATDIS has only a part."""
    share = estimate.loan.catdis_share if estimate.loan else None
    if share is None or share >= _LEAST_IN_CATDIS:
        return None
    use = "places the rest too" if estimate.places == "catdis" else "is not used"
    return year_warning(
        "catdis-partial",
        estimate.fleet,
        estimate.year,
        f"CATDIS has only {share:.0%} of the year's Task I, and {use}.",
        mend="Load the whole of CATDIS, with all its species and cells.",
        share=1 - share,
        name="CATDIS partial",
    )


def _unassigned(estimate: YearEstimate) -> FleetFinding | None:
    if not estimate.unassigned_kg:
        return None
    return year_warning(
        "unassigned-catch",
        estimate.fleet,
        estimate.year,
        f"{estimate.unassigned_kg / KG_PER_TONNE:,.1f} t has no effort: {estimate.reason}.",
        mend="Load Task II for it, or relax `bounds` or `borrow`; the totals lack its effort.",
        share=estimate.unassigned_kg / estimate.task1_kg.sum(),
    )
