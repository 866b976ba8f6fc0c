"""Choose the cells of an index that is weighted by area, from where the records lie."""

from collections.abc import Callable

import pandas as pd

from catchgrid.analyses.cpue.model.regressions import Recipe
from catchgrid.analyses.cpue.model.roles import role_of
from catchgrid.analyses.cpue.model.weighting import CELL_RECORDS, ByArea, fished_cells
from catchgrid.analyses.cpue.prepare.records import CpueRecords
from catchgrid.analyses.cpue.settings import AreaWeighting
from catchgrid.analyses.shared.cells import cell_size_deg, rectangle_findings
from catchgrid.runner.analysis import Screened
from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError

# Gives the sea area in km² of cells with the centres `lon` and `lat` and a size in degrees.
SeaArea = Callable[[pd.DataFrame, float], Array]

# The default cell for area weights. For a logbook, a judgement.
_LOGBOOK_CELL_DEG = 0.25
# For Task II data, the grid on which longline strata are filed.
_TASK2_CELL_DEG = 5.0


def by_area(
    records: CpueRecords, recipe: Recipe, settings: AreaWeighting, sea_area: SeaArea
) -> ByArea:
    """Find the fished cells that have sea, and count the records that lie in them."""
    # A cell's position is its centre, and it is predicted in every year.
    of_a_place = [name for name in recipe.columns if role_of(name, recipe.habitat) == "place"]
    habitat = [name for name in of_a_place if name not in ("lon", "lat")]
    size_deg = area_cell_deg(records, settings)
    records.findings += rectangle_findings(records.frame, size_deg)
    cells = fished_cells(records.frame, size_deg, settings.min_records, habitat)
    sea_km2 = sea_area(cells, size_deg)
    has_sea = sea_km2 > 0
    if not has_sea.any():
        raise InputError("area_weighting: every fished cell is on land; check lon and lat.")
    inside = int(cells.loc[has_sea, CELL_RECORDS].sum())
    rule = (
        f"in a {size_deg:g}° cell with sea and {settings.min_records} records "
        "(the rest are still fitted)"
    )
    records.screening.append(Screened("area weights", rule, len(records.frame) - inside, inside))
    return ByArea(cells[has_sea], sea_km2[has_sea])


def area_cell_deg(records: CpueRecords, settings: AreaWeighting) -> float:
    """Give the size of the cells, as the settings have it or else by the kind of data."""
    default = _TASK2_CELL_DEG if records.is_public else _LOGBOOK_CELL_DEG
    return cell_size_deg(records.frame, settings.cell_deg, default)
