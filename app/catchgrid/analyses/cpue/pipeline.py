"""Select, fit, index, diagnose: one path for every method, with no database in it."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.adjust import adjusted
from catchgrid.analyses.cpue.model.bootstrap import bootstrap
from catchgrid.analyses.cpue.model.delta_choice import AVERAGED, VIGNAUX, Comparison, VignauxIndex
from catchgrid.analyses.cpue.model.regressions import CpueFit, fit_recipe
from catchgrid.analyses.cpue.model.weighting import (
    STANDARDISED,
    ByArea,
    BySquares,
    Estimator,
    WeightedMean,
    Weighting,
    by_records,
)
from catchgrid.analyses.cpue.prepare import ccsbt
from catchgrid.analyses.cpue.prepare.area_cells import SeaArea, area_cell_deg, by_area
from catchgrid.analyses.cpue.prepare.fields.grid import LoadedGrid
from catchgrid.analyses.cpue.prepare.fields.setup import set_up_fields
from catchgrid.analyses.cpue.prepare.pipeline import ModelSetup, prepare
from catchgrid.analyses.cpue.prepare.records import CpueRecords
from catchgrid.analyses.cpue.results import (
    checks,
    fit_checks,
    reference_checks,
    residuals,
    summaries,
    trends,
)
from catchgrid.analyses.cpue.results.basis_checks import of_basis_sizes
from catchgrid.analyses.cpue.results.drift_checks import of_drifts
from catchgrid.analyses.cpue.results.fields.gather import field_results
from catchgrid.analyses.cpue.results.fields.totals import TOTAL, covariance_rows, total_unit
from catchgrid.analyses.cpue.results.influence import influence_tables
from catchgrid.analyses.cpue.results.proxy_checks import with_proxy_effect
from catchgrid.analyses.cpue.results.record_grid import record_grid
from catchgrid.analyses.cpue.results.sensitivity import sensitivity
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid.analyses.shared.columns import CATCH
from catchgrid.analyses.shared.index_series import Series, nominal, with_failures
from catchgrid.parallel import Map, in_turn
from catchgrid.runner.analysis import Outcome
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding

# Pieces of the result tables: for each, the table's name without `result.cpue_`, and some rows.
Tables = list[tuple[str, pd.DataFrame]]

_ADJUSTED = "adjusted"
_BASE_YEAR = "base-year"
# The columns of counts that may be null, and so would otherwise be floats.
_NULLABLE_COUNTS = ("vessels", "cells_5deg", "cells_1deg", "all_cells_5deg", "all_cells_1deg")


def standardise(
    records: CpueRecords,
    settings: CpueSettings,
    sea_area: SeaArea,
    old: Series | None = None,
    mapper: Map = in_turn,
    grid: LoadedGrid | None = None,
) -> Outcome:
    """Make an index from records, with all of its tables and findings.

    Args:
        records: The records as read. They are narrowed in place.
        settings: The analysis file.
        sea_area: Measures cells, for area weights.
        old: The earlier series that `adjust.splice_to` names, if any.
        mapper: Runs the bootstrap and the refits.
        grid: The prediction grid that `fields.grid` names, if any.
    """
    # Select and fit.
    setup = prepare(records, settings)
    if settings.area_weighting:
        setup.recipe = replace(setup.recipe, habitat=tuple(settings.area_weighting.habitat))
    cells = None
    if settings.fields:
        cells, setup.recipe = set_up_fields(records, setup.recipe, settings, sea_area, grid)
    fit = fit_recipe(records.frame, setup.recipe)
    records.screening += summaries.fit_screening(fit)
    if fit.ignores_zeros:
        records.list_removed(summaries.HAS_CATCH, fit.records[fit.records[CATCH] == 0])

    # Make the index, and the series that go beside it.
    weighting = cells.weighting if cells else _weighting(records, setup, settings, sea_area)
    mean = weighting(fit)
    made = _make_index(fit, weighting, mean, settings, mapper)
    series = {"nominal": _nominal(fit, settings), **made.series}
    index = series[STANDARDISED]
    tables = list(setup.tables.items())
    exported = _ADJUSTED if settings.adjust else STANDARDISED
    tables += _add_adjusted(series, settings, old)

    # Diagnose.
    refits = sensitivity(
        fit, made.weighting, index, settings.retrospective, settings.trim_above, mapper
    )
    if refits.trimmed:
        series["trimmed"] = refits.trimmed
    diagnostic_tables, diagnostic_findings = _diagnose(fit, index, settings)
    findings = [
        *with_proxy_effect(records.findings, refits.steps),
        *made.findings,
        *_check_index(fit, mean, index, settings),
        *checks.of_sensitivity(refits, index),
        *diagnostic_findings,
        *of_drifts(fit, index, settings),
        *of_basis_sizes(fit, made.weighting, settings.seed),
    ]
    if cells:
        of_fields = field_results(mean, index, cells, records, settings, mapper)
        series[TOTAL] = of_fields.total
        findings += of_fields.findings
        tables += of_fields.tables.items()
        tables.append(("covariance", covariance_rows(series, [STANDARDISED, exported, TOTAL])))
    if old is not None:
        findings = checks.after_splice(findings, index, series[_ADJUSTED])
    for name in series.keys() & {STANDARDISED, _ADJUSTED, _BASE_YEAR, TOTAL}:
        series[name] = with_failures(series[name], findings)

    # Lay out the results.
    tables += [
        ("reference", summaries.reference_rows(mean, settings)),
        ("step", refits.steps),
        ("retrospective", refits.peels),
        *diagnostic_tables,
        ("year", summaries.by_year(records, setup.chosen, setup.everyone)),
        ("record_grid", record_grid(records, setup.chosen)),
    ]
    if isinstance(weighting, ByArea) and not cells:
        tables.append(("grid", _with_units(weighting.grid(mean), records, settings)))
    for name, each in series.items():
        rows = each.frame().assign(species=records.species, series=name, exported=name == exported)
        tables.append(("index", rows.assign(unit=total_unit(records) if name == TOTAL else None)))
    summary = series[exported].frame().round(3).fillna({"warning": ""})
    return Outcome(_gather(tables), findings, records.screening, summary)


def _add_adjusted(series: dict[str, Series], settings: CpueSettings, old: Series | None) -> Tables:
    """Add the adjusted and base-year series that are asked for, and give the multipliers."""
    tables: Tables = []
    latest = series[STANDARDISED]
    if settings.adjust:
        latest, multipliers = adjusted(latest, settings.adjust, old)
        series[_ADJUSTED] = latest
        tables.append(("adjustment", multipliers))
    if settings.base_year is not None:
        series[_BASE_YEAR] = latest.relative_to(settings.base_year)
    return tables


def _weighting(
    records: CpueRecords, setup: ModelSetup, settings: CpueSettings, sea_area: SeaArea
) -> Callable[[CpueFit], WeightedMean]:
    """Choose the places of the reference set, and their weights."""
    if settings.ccsbt:
        return BySquares(ccsbt.squares_fished(setup.chosen), settings.ccsbt.series)
    if settings.area_weighting:
        return by_area(records, setup.recipe, settings.area_weighting, sea_area)
    return by_records


@dataclass(frozen=True)
class _MadeIndex:
    """The series of a fit, how to make the standardised one from a refit, and what was found."""

    series: dict[str, Series]
    weighting: Weighting
    findings: list[Finding]


def _make_index(
    fit: CpueFit, weighting: Weighting, mean: WeightedMean, settings: CpueSettings, mapper: Map
) -> _MadeIndex:
    """Make the series of a weighted mean, with Vignaux's formula in its place if that is due."""
    if not fit.presence or settings.sums_over_space or settings.delta_index == AVERAGED:
        series, findings = _with_errors(fit, mean, settings, mapper)
        return _MadeIndex(series, weighting, findings)

    vignaux = VignauxIndex(fit, settings.base_year)
    both = Comparison(vignaux.series()[STANDARDISED], mean.series()[STANDARDISED])
    choice = [] if settings.delta_index == VIGNAUX else [both.choice()]
    if choice and both.formula_fails.any():
        series, findings = _with_errors(fit, mean, settings, mapper)
        series |= {AVERAGED: series[STANDARDISED], VIGNAUX: both.flag(both.vignaux)}
        return _MadeIndex(series, weighting, choice + findings)
    series, findings = _with_errors(fit, vignaux, settings, mapper)
    series = {STANDARDISED: both.flag(series[STANDARDISED]), AVERAGED: both.averaged}
    if (both.vignaux.known & ~both.averaged.known).any():
        choice = []  # the formula was not shown to hold, and the flags say so
    by_formula = partial(VignauxIndex, base_year=settings.base_year)
    return _MadeIndex(series, by_formula, choice + findings)


def _with_errors(
    fit: CpueFit, estimator: Estimator, settings: CpueSettings, mapper: Map
) -> tuple[dict[str, Series], list[Finding]]:
    """Make an index's series, with the bootstrap's errors and findings if that is asked for."""
    series = estimator.series()
    index = series[STANDARDISED]
    if index.known.sum() < 2:
        raise InputError(
            "The year effects cannot be told apart from the other terms. Take out any term that "
            "is fixed within a year, or a factor such as vessel if no two years have catch at the "
            "same level of it."
        )
    if not settings.bootstrap:
        return series, []
    by = settings.bootstrap_by
    result = bootstrap(fit, estimator, settings.bootstrap, by, settings.seed, mapper)
    series = result.series
    if not settings.ccsbt:  # its replicates have mean 1 already
        series = {name: each.canonical() for name, each in series.items()}
    return series, checks.of_bootstrap(result, index, by)


def _nominal(fit: CpueFit, settings: CpueSettings) -> Series:
    """Make the nominal series, on the same scale as the standardised one."""
    series = nominal(fit.records).canonical()
    return series.mean_one() if settings.ccsbt else series


def _check_index(
    fit: CpueFit, mean: WeightedMean, index: Series, settings: CpueSettings
) -> list[Finding]:
    findings = []
    for part in fit.parts:
        findings += fit_checks.of_part(part)
    findings += checks.of_years(index, reported=findings)
    findings += checks.of_model(fit, index)
    findings += reference_checks.of_mean(mean, index, settings)
    return findings


def _diagnose(fit: CpueFit, index: Series, settings: CpueSettings) -> tuple[Tables, list[Finding]]:
    """Describe and check each part's terms and residuals, and the trends that groups imply."""
    tables: Tables = []
    findings = []
    for part in fit.parts:
        if part.model is None:
            continue
        scores = residuals.normal_scores(part, settings.seed)
        findings += fit_checks.of_residuals(part, scores, settings)
        tables.append(("model", summaries.model_row(part)))
        tables += influence_tables(part)
        tables += residuals.residual_tables(part, scores)
    for grouped_by, groups in trends.trend_groups(fit.records, bool(settings.targeting)).items():
        implied = trends.implied_trends(fit, index, groups)
        tables.append(("trend", implied.assign(grouped_by=grouped_by)))
        if grouped_by == "area" and settings.ccsbt:  # its models are the commission's own
            continue
        if grouped_by == "area" and settings.sums_over_space:
            # A sum over space allows areas to differ, but only as far as its model does.
            implied = trends.implied_trends(fit, index, groups, residuals_only=True)
            grouped_by = "area-residual"
        gap = trends.trend_gap(implied, index)
        findings.append(checks.of_trends(grouped_by, gap, has_fields=bool(settings.fields)))
    return tables, findings


def _with_units(grid: pd.DataFrame, records: CpueRecords, settings: CpueSettings) -> pd.DataFrame:
    """Give the predictions by cell, which only area weights make, their species and units."""
    assert settings.area_weighting is not None
    return grid.assign(
        species=records.species,
        unit=records.rate_unit,
        size_deg=area_cell_deg(records, settings.area_weighting),
    )


def _gather(tables: Tables) -> dict[str, pd.DataFrame]:
    """Join the pieces into one frame for each result table that has rows."""
    pieces_by_table = defaultdict(list)
    for name, piece in tables:
        if len(piece):
            pieces_by_table[f"result.cpue_{name}"].append(piece)
    gathered = {}
    for name, pieces in pieces_by_table.items():
        table = pd.concat(pieces, ignore_index=True).replace([np.inf, -np.inf], np.nan)
        counts = [column for column in _NULLABLE_COUNTS if column in table]
        gathered[name] = table.astype(dict.fromkeys(counts, "Int64"))
    return gathered
