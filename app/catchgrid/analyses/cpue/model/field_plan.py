"""Add random fields to a part that has been fitted without them, and estimate it all again.

    link(mean) = the terms + ω(position) + ε(position, year)

`catchgrid.fields` has the statistics. The first fit only lays out the terms and gives a start.
"""

from dataclasses import dataclass

import pandas as pd

from catchgrid import fields, gam
from catchgrid.analyses.cpue.settings import Spatiotemporal
from catchgrid_etl.arrays import Index


@dataclass(frozen=True)
class FieldPlan:
    """Which fields each part has, and the mesh that they share."""

    mesh: fields.Mesh
    spatial: bool
    spatiotemporal: Spatiotemporal

    def locate(self, places: pd.DataFrame) -> fields.Points:
        """Find rows with `lon` and `lat` on the mesh."""
        return self.mesh.locate(places["lon"].to_numpy(float), places["lat"].to_numpy(float))

    def fit(
        self, model: gam.Model, data: pd.DataFrame, points: fields.Points, steps: Index, count: int
    ) -> fields.FieldFit:
        """Fit a model again to its `data`, whose rows are at `points` and in `steps` of `count`."""
        return fields.fit(
            model,
            data,
            points,
            steps,
            count,
            spatial=self.spatial,
            spatiotemporal=self.spatiotemporal,
        )
