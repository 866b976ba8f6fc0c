"""The random fields that are added to a part once it has been fitted without them.

    link(mean) = the terms + ω(position) + ε(position, year)

`catchgrid.fields` has the statistics. The first fit only lays out the terms and gives a start.
"""

from dataclasses import dataclass

import pandas as pd

from catchgrid import fields
from catchgrid.analyses.shared.columns import EFFORT
from catchgrid.analyses.shared.index_series import year_span
from catchgrid_etl.arrays import Array


@dataclass(frozen=True)
class FishableGround:
    """The cells among which a fleet chooses. Records count `by_effort` if they are strata."""

    cells: fields.Points
    areas_km2: Array
    by_effort: bool


@dataclass(frozen=True)
class FieldPlan:
    """Which fields each part has, their mesh, and the ground if the choice of place is modelled."""

    mesh: fields.Mesh
    spatial: bool
    spatiotemporal: fields.Spatiotemporal
    ground: FishableGround | None = None

    def locate(self, places: pd.DataFrame) -> fields.Points:
        """Find rows with `lon` and `lat` on the mesh."""
        return self.mesh.locate(places["lon"].to_numpy(float), places["lat"].to_numpy(float))

    def choice(self, records: pd.DataFrame) -> Array | None:
        """Estimate the fleet's choice of place; None if that is not asked for, or it has none."""
        ground = self.ground
        if ground is None:
            return None
        years = year_span(records)
        steps = records["year"].to_numpy(int) - years[0]
        effort = records[EFFORT].to_numpy(float) if ground.by_effort else None
        return fields.choice_of_place(
            self.locate(records), steps, len(years), ground.cells, ground.areas_km2, effort
        )
