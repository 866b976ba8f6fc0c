"""Warn where the real index would mislead a harvest rule, although the fit allows for it."""

import numpy as np

from catchgrid.analyses.stock.model.data import StockModel
from catchgrid.analyses.stock.procedure_sections import ProcedureSection
from catchgrid.analyses.stock.procedures.evaluation import FittedGrid
from catchgrid.analyses.stock.procedures.rules import index_years_of
from catchgrid_etl.arrays import Array
from catchgrid_etl.findings import Finding
from catchgrid_etl.wording import year_spans

# Each limit is a judgement.

# A yearly change in log catchability that is this far from the usual one is a jump, not creep.
_MOST_CATCHABILITY_STEP = 0.1
# Series whose means differ by more than this factor are taken to be in different units.
_MOST_SCALE_RATIO = 2
# So is a target_index that lies beyond every real value by this factor.
_MOST_TARGET_RATIO = 3


def rule_index_checks(base: FittedGrid, real_index: Array) -> list[Finding]:
    """List the warnings of the rules that read `real_index`, which is by year fitted."""
    procedures = base.settings.procedures
    readers = [procedure for procedure in procedures if procedure.rule != "constant"]
    if not readers:
        return []
    share = 1 / len(procedures)
    findings = _unlike_scales(base.model, real_index, share * len(readers))
    for procedure in readers:
        findings += _jumps(procedure, base, share)
        if procedure.rule == "target":
            findings += _assumed_target_index(procedure, share)
            findings += _distant_target_index(procedure, real_index, share)
    return findings


def _unlike_scales(model: StockModel, real_index: Array, share: float) -> list[Finding]:
    """Warn where one series outweighs another in the mean that the rules read."""
    is_shared = np.isfinite(real_index)
    means = {name: own.observed[is_shared].mean() for name, own in model.cpue_series.items()}
    largest = max(means, key=means.__getitem__)
    smallest = min(means, key=means.__getitem__)
    ratio = means[largest] / means[smallest]
    if ratio <= _MOST_SCALE_RATIO:
        return []
    finding = Finding(
        "rule-index-scales",
        "warn",
        f'The rules read the mean of the CPUE series, but "{largest}" is {ratio:,.1f} times the '
        f'size of "{smallest}", so it has that much more say in the TAC.',
        subject="procedures",
        mend="Divide each series by its mean over the same years, or choose one with "
        "grid.cpue_series.",
        share=share,
        name="scales of the index",
    )
    return [finding]


def _jump_years(base: FittedGrid) -> set[int]:
    """Find the years in which catchability is said to jump, by cpue.break_year or by Adjust."""
    model = base.model
    break_year = base.settings.cpue.break_year
    years = set() if break_year is None else {break_year}
    for series in model.cpue_series.values():
        has_value = np.isfinite(series.observed) & (series.creep[: model.shape.years] > 0)
        seen_years = model.years[:-1][has_value]
        log_creep = np.log(series.creep[: model.shape.years][has_value])
        gaps = np.diff(seen_years)
        steps = np.diff(log_creep)
        unusual = steps - np.median(steps / gaps) * gaps
        years.update(seen_years[1:][np.abs(unusual) > _MOST_CATCHABILITY_STEP].tolist())
    return years


def _jumps(procedure: ProcedureSection, base: FittedGrid, share: float) -> list[Finding]:
    first_year_read = base.plan.change_year - procedure.lag_years - index_years_of(procedure) + 1
    years = sorted(year for year in _jump_years(base) if year > first_year_read)
    if not years:
        return []
    finding = Finding(
        "rule-index-jump",
        "warn",
        f"Catchability jumps in {year_spans(years)}, by cpue.break_year or the column Adjust. The "
        f"fit allows for that, but the rule reads the index as it stands from {first_year_read}, "
        "and so its TAC takes the jump for a change in the stock.",
        subject=procedure.name,
        mend="Take the jump out of the index itself, or lower index_years, before its TAC is used.",
        years=tuple(years),
        share=share,
        name="jump in the index",
    )
    return [finding]


def _assumed_target_index(procedure: ProcedureSection, share: float) -> list[Finding]:
    """Warn of a rule whose catch is fixed, as an adopted one's is, while its index floats."""
    if procedure.target_catch_t is None or procedure.target_index is not None:
        return []
    finding = Finding(
        "target-index-assumed",
        "warn",
        "It has a target_catch_t but no target_index, which is taken as the recent index. So its "
        "next TAC takes little or no notice of how far the index has risen or fallen.",
        subject=procedure.name,
        mend="Set target_index; for an adopted rule, to the value that it was tested with.",
        share=share,
        name="target index",
    )
    return [finding]


def _distant_target_index(
    procedure: ProcedureSection, real_index: Array, share: float
) -> list[Finding]:
    target_index = procedure.target_index
    lowest = np.nanmin(real_index)
    highest = np.nanmax(real_index)
    if target_index is None:
        return []
    if lowest / _MOST_TARGET_RATIO <= target_index <= highest * _MOST_TARGET_RATIO:
        return []
    finding = Finding(
        "target-index-unit",
        "warn",
        # The extremes are not quoted, as their years may be confidential.
        f"Its target_index of {target_index:g} is far "
        f"{'above' if target_index > highest else 'below'} every value of the real index.",
        subject=procedure.name,
        mend="Give target_index in the unit of the index.",
        share=share,
        name="target index",
    )
    return [finding]
