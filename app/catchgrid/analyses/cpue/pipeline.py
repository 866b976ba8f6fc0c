"""Select, fit, index, diagnose: one path for every method, with no database in it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model import regressions as parts
from catchgrid.analyses.cpue.model import terms as tm
from catchgrid.analyses.cpue.model.adjust import adjusted
from catchgrid.analyses.cpue.model.averaged import AVERAGED, averaged_index, by_averaging, compared
from catchgrid.analyses.cpue.model.bootstrap import bootstrap, in_turn
from catchgrid.analyses.cpue.model.regressions import Fit
from catchgrid.analyses.cpue.model.weighting import (
    HABITAT,
    STANDARDISED,
    ByArea,
    BySquares,
    ByYearEffect,
    Weighting,
    fished_cells,
)
from catchgrid.analyses.cpue.prepare import ccsbt
from catchgrid.analyses.cpue.prepare.pipeline import Prepared, prepare
from catchgrid.analyses.cpue.prepare.records import Records
from catchgrid.analyses.cpue.results import checks, residuals, summaries
from catchgrid.analyses.cpue.results.influence import influence_tables
from catchgrid.analyses.cpue.results.sensitivity import sensitivity
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid.analyses.shared.columns import CATCH
from catchgrid.analyses.shared.index_series import Series, nominal
from catchgrid.parallel import Map
from catchgrid.runner.analysis import Outcome, Screened
from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError

# The sea area in km² of cells with the centres `lon` and `lat` and a size in degrees.
SeaArea = Callable[[pd.DataFrame, float], Array]
Tables = Iterable[tuple[str, pd.DataFrame]]

_UNITS = {"duration_h": "hour", "distance_nm": "nautical mile", "hooks": "hook"}
_HAS_CATCH = "catch above 0"
_LOGBOOK_CELL_DEG, _TASK2_CELL_DEG = 0.25, 5.0


def standardise(
    records: Records,
    settings: CpueSettings,
    sea_area: SeaArea,
    old: Series | None = None,
    mapper: Map = in_turn,
) -> Outcome:
    """`old` is the earlier series that `adjust.splice_to` names."""
    prepared = prepare(records, settings)
    fit = parts.fit(records.frame, prepared.recipe)
    _account_for(records, fit)
    weighting = _weighting(records, prepared, settings, sea_area)
    indices, is_weighted = weighting(fit), bool(settings.ccsbt or settings.area_weighting)
    index = _with_errors(records, fit, indices.series[STANDARDISED], settings, mapper)
    series = {"nominal": nominal(fit.records).canonical(), **indices.series}
    if fit.presence and isinstance(weighting, ByYearEffect):
        series[AVERAGED] = averaged_index(fit)
        index = compared(index, series[AVERAGED])
    series[STANDARDISED] = index
    if settings.ccsbt:
        series["nominal"] = series["nominal"].mean_one()
    tables = [*prepared.tables.items(), ("grid", _grid(indices.grid, records, settings))]
    if settings.adjust:
        series["adjusted"], multipliers = adjusted(index, settings.adjust, old)
        tables.append(("adjustment", multipliers))
    exported = "adjusted" if settings.adjust else STANDARDISED
    if settings.base_year is not None:
        series["base-year"] = series[exported].relative_to(settings.base_year)

    for part in fit.parts:
        records.checks += checks.of_part(part)
    records.checks += [*checks.of_years(index), *checks.of_model(fit, is_weighted)]
    if is_weighted:
        records.checks += checks.of_weights(indices, index)
    if settings.area_weighting:
        records.checks += checks.of_space_time(fit.catch.terms)
    refits = sensitivity(fit, weighting, index, settings.retrospective, settings.trim_above, mapper)
    records.checks += checks.of_sensitivity(refits, index)
    if refits.trimmed:
        series["trimmed"] = refits.trimmed
    tables += [("step", refits.steps), ("retrospective", refits.peels)]
    tables += _diagnose(records, fit, index, settings)
    tables.append(("year", summaries.by_year(records, prepared.chosen, prepared.everyone)))
    for name, found in series.items():
        rows = found.frame().assign(species=records.species, series=name, exported=name == exported)
        tables.append(("index", rows))
    summary = series[exported].frame().round(3).fillna({"warning": ""})
    return Outcome(_gather(tables), records.checks, records.screening, summary)


def _with_errors(
    records: Records, fit: Fit, index: Series, settings: CpueSettings, mapper: Map
) -> Series:
    if index.known.sum() < 2:
        raise InputError(
            "The year effects cannot be told apart from the other terms; take out any term "
            "that is fixed within a year."
        )
    if not settings.bootstrap:
        return index
    by = settings.bootstrap_by
    result = bootstrap(
        fit, index, settings.bootstrap, by, settings.seed, settings.base_year, mapper
    )
    records.checks += checks.of_bootstrap(result, index, by)
    return result.series.canonical()


def _account_for(records: Records, fit: Fit) -> None:
    records.screening += _fit_screening(fit)
    if fit.recipe.drops_zeros and not fit.presence:
        records.list_removed(_HAS_CATCH, fit.records[fit.records[CATCH] == 0])


def _fit_screening(fit: Fit) -> Iterator[Screened]:
    for part in fit.parts:
        left, subject = len(fit.records), f"{part.name} model"
        if part is fit.catch and fit.recipe.drops_zeros:
            left = int((fit.records[CATCH] > 0).sum())
            yield Screened(subject, _HAS_CATCH, len(fit.records) - left, left)
        for limit in part.limits:
            left -= limit.records
            outcome = "always" if limit.eta > 0 else "never"
            rule = f"levels of {limit.term} that {outcome} catch ({len(limit.levels)}) need no fit"
            yield Screened(subject, rule, limit.records, left)


def _cell_deg(records: Records, settings: CpueSettings) -> float:
    given = settings.area_weighting.cell_deg if settings.area_weighting else None
    return given or (_TASK2_CELL_DEG if records.is_public else _LOGBOOK_CELL_DEG)


def _weighting(
    records: Records, prepared: Prepared, settings: CpueSettings, sea_area: SeaArea
) -> Weighting:
    if settings.ccsbt:
        return BySquares(ccsbt.squares_fished(prepared.chosen), settings.ccsbt.series)
    if settings.delta_index == AVERAGED:
        return by_averaging
    if not (area := settings.area_weighting):
        return ByYearEffect(settings.base_year)
    used = tm.columns_in((*prepared.recipe.terms, *prepared.recipe.presence_terms))
    habitat = [
        n for n in used if n in (*HABITAT, *area.habitat) and n not in ("lon", "lat", "year")
    ]
    size = _cell_deg(records, settings)
    cells = fished_cells(records.frame, size, area.min_records, habitat)
    sea_km2 = sea_area(cells, size)
    if not sea_km2.any():
        raise InputError("area_weighting: every fished cell is on land; check lon and lat.")
    inside = int(cells.loc[sea_km2 > 0, ".records"].sum())
    rule = (
        f"in a {size:g}° cell with sea and {area.min_records} records (the rest are still fitted)"
    )
    records.screening.append(Screened("area weights", rule, len(records.frame) - inside, inside))
    return ByArea(cells[sea_km2 > 0], sea_km2[sea_km2 > 0])


def _grid(grid: pd.DataFrame, records: Records, settings: CpueSettings) -> pd.DataFrame:
    per = _UNITS.get(records.effort_unit, f"unit of {records.effort_unit}")
    unit = f"{records.catch_unit} per {per}"
    return grid.assign(species=records.species, unit=unit, size_deg=_cell_deg(records, settings))


def _diagnose(records: Records, fit: Fit, index: Series, settings: CpueSettings) -> Tables:
    for part in (part for part in fit.parts if part.model):
        scores = residuals.scores(part, settings.seed)
        records.checks += checks.of_residuals(part, scores, settings)
        yield "model", summaries.model_row(part)
        yield from influence_tables(part)
        yield from residuals.residual_tables(part, scores)
    for name, groups in summaries.trend_groups(fit.records, bool(settings.targeting)).items():
        trends = residuals.implied_trends(fit, index, groups)
        if (not settings.ccsbt and not settings.area_weighting) or name == "targeting":
            records.checks.append(checks.of_trends(name, *residuals.trend_gap(trends, index)))
        yield "trend", trends.assign(grouped_by=name)


def _gather(tables: Tables) -> dict[str, pd.DataFrame]:
    """One frame for each result table, with whole-number columns that may be null as such."""
    pieces = defaultdict(list)
    for name, table in tables:
        if len(table):
            pieces[f"result.cpue_{name}"].append(table)
    gathered = {}
    for name, found in pieces.items():
        table = pd.concat(found, ignore_index=True).replace([np.inf, -np.inf], np.nan)
        counts = [c for c in table if c == "vessels" or "cells_" in str(c)]
        gathered[name] = table.astype(dict.fromkeys(counts, "Int64"))
    return gathered
