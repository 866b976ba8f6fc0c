"""Settle what a model with fields needs before it is fitted: its cells and its mesh."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from catchgrid import fields
from catchgrid.analyses.cpue.model.covariates import wrap_longitude
from catchgrid.analyses.cpue.model.field_plan import FieldPlan, FishableGround
from catchgrid.analyses.cpue.model.field_surface import ByFields
from catchgrid.analyses.cpue.model.regressions import Recipe
from catchgrid.analyses.cpue.model.weighting import CELL_TOP_SHARE, CELL_VESSELS
from catchgrid.analyses.cpue.prepare.area_cells import SeaArea, by_area
from catchgrid.analyses.cpue.prepare.fields.grid import (
    LoadedGrid,
    cells_for_model,
    fished_cell_deg,
    lon_lat,
)
from catchgrid.analyses.cpue.prepare.fields.unplaced import of_unplaced_columns
from catchgrid.analyses.cpue.prepare.records import CpueRecords
from catchgrid.analyses.cpue.settings import AreaWeighting, CpueSettings
from catchgrid.analyses.shared.columns import CATCH
from catchgrid.analyses.shared.index_series import year_span
from catchgrid_etl.errors import InputError
from catchgrid_etl.geography.shapes import as_ewkb


@dataclass(frozen=True)
class FieldCells:
    """The cells of an index from fields.

    Attributes:
        weighting: Their positions, habitat and areas.
        outlines: In the same order, each one's `size_deg`, and `geom` as hexadecimal EWKB.
        is_loaded: Whether they are a loaded grid's, and not made from the records.
    """

    weighting: ByFields
    outlines: pd.DataFrame
    is_loaded: bool


def set_up_fields(
    records: CpueRecords,
    recipe: Recipe,
    settings: CpueSettings,
    sea_area: SeaArea,
    grid: LoadedGrid | None,
) -> tuple[FieldCells, Recipe]:
    """Choose the cells, and give the recipe its fields, on a mesh over records and cells."""
    asked = settings.fields
    assert asked is not None
    frame = records.frame
    if recipe.family == "gamma" and (frame[CATCH] == 0).any():
        raise InputError(
            'family = "gamma" has no likelihood for zero catches, and [fields] needs one; use '
            '"tweedie" or "delta-gamma".'
        )
    fields.check_memory(asked.knots, 0 if asked.spatiotemporal == "off" else len(year_span(frame)))
    if grid:
        cells = _loaded_cells(grid, records, recipe)
    else:
        cells = _fished_cells(records, recipe, settings.area_weighting, sea_area)
    places = cells.weighting.cells
    lon, lat = lon_lat(frame).T
    cell_lon, cell_lat = lon_lat(places).T
    mesh = fields.Mesh.around(lon, lat, knots=asked.knots, cover=(cell_lon, cell_lat))
    habitat = tuple(name for name in recipe.columns if name in places)
    records.findings += of_unplaced_columns(frame, recipe, habitat, cells.is_loaded)
    ground = None
    if asked.preferential:
        areas_km2 = cells.weighting.sea_km2
        ground = FishableGround(mesh.locate(cell_lon, cell_lat), areas_km2, records.is_public)
    plan = FieldPlan(mesh, asked.spatial, asked.spatiotemporal, ground)
    return cells, replace(recipe, habitat=habitat, fields=plan)


def _loaded_cells(grid: LoadedGrid, records: CpueRecords, recipe: Recipe) -> FieldCells:
    """Take the cells of a loaded grid."""
    cells = cells_for_model(grid, records, recipe).assign(
        **{CELL_VESSELS: np.nan, CELL_TOP_SHARE: np.nan}
    )
    kept = grid.cells.loc[cells.index].reset_index(drop=True)
    weighting = ByFields(cells.reset_index(drop=True), kept["area_km2"].to_numpy())
    return FieldCells(weighting, kept[["size_deg", "geom"]], is_loaded=True)


def _fished_cells(
    records: CpueRecords, recipe: Recipe, asked: AreaWeighting | None, sea_area: SeaArea
) -> FieldCells:
    """Take the cells in which the records lie. `asked` may give their size and habitat."""
    asked = asked or AreaWeighting(min_records=1)
    size_deg = asked.cell_deg or fished_cell_deg(records)
    asked = asked.model_copy(update={"cell_deg": size_deg})
    fished = by_area(records, recipe, asked, sea_area)
    cells = fished.cells.reset_index(drop=True)
    lon = wrap_longitude(cells["lon"]).round(9)
    lat = cells["lat"]
    half = size_deg / 2
    squares = shapely.box(lon - half, lat - half, lon + half, lat + half)
    outlines = pd.DataFrame({"size_deg": size_deg, "geom": as_ewkb(np.asarray(squares))})
    return FieldCells(ByFields(cells, fished.sea_km2), outlines, is_loaded=False)
