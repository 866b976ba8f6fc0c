"""Gather all that a run with fields adds to the usual results."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.model.field_surface import FieldSurface
from catchgrid.analyses.cpue.model.weighting import WeightedMean
from catchgrid.analyses.cpue.prepare.fields.grid import cell_of_records
from catchgrid.analyses.cpue.prepare.fields.setup import FieldCells
from catchgrid.analyses.cpue.prepare.records import CpueRecords
from catchgrid.analyses.cpue.results.fields import held_out, parameters, preference, totals
from catchgrid.analyses.cpue.results.fields.grid_checks import of_cells
from catchgrid.analyses.cpue.results.fields.maps import map_tables
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid.analyses.shared.index_series import Series
from catchgrid.parallel import Map
from catchgrid_etl.findings import Finding


@dataclass(frozen=True)
class FieldResults:
    """The total, the rows of each `result.cpue_<name>` by name, and the findings."""

    total: Series
    tables: dict[str, pd.DataFrame]
    findings: list[Finding]


def field_results(
    mean: WeightedMean,
    index: Series,
    cells: FieldCells,
    records: CpueRecords,
    settings: CpueSettings,
    mapper: Map,
) -> FieldResults:
    """Work out the results that go with `index`, which `mean` made over `cells`."""
    fit = mean.fit
    surface = mean.surface
    plan = fit.recipe.fields
    assert isinstance(surface, FieldSurface)
    assert plan is not None
    assert settings.fields is not None
    places = cells.weighting.cells
    area_km2 = cells.weighting.sea_km2 * surface.is_counted
    total = totals.total_series(surface, area_km2, index, records)

    tables = map_tables(mean, surface, cells, total.known)
    tables["grid"] = tables["grid"].assign(species=records.species, unit=records.rate_unit)
    tables["range"] = totals.range_rows(surface, places, area_km2, total)
    findings = [totals.of_effort(records)]

    parts = [part for part in fit.parts if part.fields]
    tables["field"] = pd.concat([parameters.parameter_rows(part, plan) for part in parts])
    for part in parts:
        findings += parameters.of_fields(part, plan)

    years = index.years[index.known]
    density = np.where(surface.is_counted, surface.with_fields.density[index.known], 0)
    amounts = density * area_km2
    findings += of_cells(fit, cells, amounts / amounts.sum(axis=1, keepdims=True), years)

    counted = surface.is_counted
    cell = cell_of_records(places[counted], cells.outlines["size_deg"], fit.records)
    tables["preference"] = preference.preference_rows(
        fit.records, cell, density[:, counted], area_km2[counted], years
    )
    findings += preference.of_preference(tables["preference"], index, plan.ground is not None)

    if count := settings.fields.folds:
        folds = held_out.make_folds(fit.records, count, settings.fields.fold_by, settings.seed)
        tables["holdout"] = held_out.held_out_rows(fit, folds, mapper)
        findings.append(held_out.of_held_out(tables["holdout"]))
    return FieldResults(total, tables, findings)
