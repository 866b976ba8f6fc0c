"""Read the prediction grid that an analysis with fields names."""

import pandas as pd

from catchgrid.analyses.cpue.prepare.fields.grid import LoadedGrid
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError, did_you_mean
from catchgrid_etl.wording import listed

# The dataset's own grid goes before the default dataset's of the same name.
_GRIDS = """
SELECT DISTINCT ON (source) source AS name, load_id FROM clean.current_load
WHERE kind = 'grid' AND dataset IN (%s, 'default') ORDER BY source, dataset = 'default'
"""
_CELLS = """
SELECT lon, lat, area_km2, sqrt(ST_Area(geom)) AS size_deg, geom::text AS geom, habitat
FROM clean.grid_cell WHERE load_id = %s ORDER BY cell
"""


def read_grid(name: str, dataset: str, context: Context) -> LoadedGrid:
    """Read a grid's cells and their habitat."""
    load_ids = context.read(_GRIDS, [dataset]).set_index("name")["load_id"]
    if name not in load_ids:
        known = f"It has {listed(load_ids.index)}." if len(load_ids) else ""
        raise InputError(
            f'fields.grid is "{name}", which the dataset "{dataset}" lacks; load it with '
            f"`catchgrid load grid FILE --name NAME`.{did_you_mean(name, load_ids.index, known)}"
        )
    cells = context.read(_CELLS, [int(load_ids[name])])
    habitat = pd.DataFrame(cells.pop("habitat").tolist(), cells.index)
    return LoadedGrid(name, cells, habitat)
