"""The models that the benchmarks and the parity tests fit."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from catchgrid import fields, gam
from catchgrid.simulate.cpue.moving_stock import simulate

FROZEN = ("pcod_tweedie_iid", "pcod_tweedie_ar1", "pcod_delta_gamma", "yelloweye_nbinom2")
# The terms of a simulated logbook's model.
LOGBOOK_TERMS = "factor(year) + depth + I(depth^2) + factor(vessel) + offset(log(duration_h))"


@dataclass
class Case:
    """Records with `year` and `catch`, and a grid with `area`. Both have positions `x` and `y`."""

    records: pd.DataFrame
    grid: pd.DataFrame
    terms: str
    family: str
    spatiotemporal: str
    # A mesh, or how many knots to make one of.
    mesh: fields.Mesh | int
    # Values for the columns that the grid lacks.
    held: dict = field(default_factory=dict)
    preferential: bool = False

    @property
    def years(self):
        return np.unique(self.records["year"])

    def frames(self):
        return [self.grid.assign(year=year, **self.held) for year in self.years]


@dataclass
class Answer:
    fits: list[fields.FieldFit]
    surface: fields.Surface
    totals: fields.Totals
    mesh: fields.Mesh

    @property
    def log_likelihood(self):
        return sum(fit.log_likelihood for fit in self.fits)


def solve(case: Case) -> Answer:
    """Do all the work, from the mesh to the corrected totals. A presence part comes first."""
    records, grid, mesh = case.records, case.grid, case.mesh
    if isinstance(mesh, int):
        mesh = fields.Mesh.around(records["x"], records["y"], mesh, (grid["x"], grid["y"]))
    parts = [(case.family, records)]
    if case.family == "delta-gamma":
        is_caught = records["catch"] > 0
        parts = [("binomial", records.assign(catch=1.0 * is_caught)), ("gamma", records[is_caught])]
    cells = mesh.locate(grid["x"], grid["y"])
    areas = grid["area"].to_numpy()
    years = case.years

    def placed(data):
        return mesh.locate(data["x"], data["y"]), np.searchsorted(years, data["year"]), len(years)

    choice = fields.choice_of_place(*placed(records), cells, areas) if case.preferential else None
    fits = []
    for family, data in parts:
        model = gam.fit(f"catch ~ {case.terms}", data, family)
        fits.append(fields.fit(model, data, *placed(data), True, case.spatiotemporal, choice))
    frames = case.frames()
    *presence, catch = [fields.PartRows.of(fit, frames) for fit in fits]
    surface = fields.Surface(catch, *presence or [None], cells)
    return Answer(fits, surface, surface.totals(areas), mesh)


def frozen(reference_data: Path, name: str) -> Case:
    """Set up one of sdmTMB's frozen fits, on its own mesh."""
    folder = reference_data / "peers" / "sdmtmb"
    mesh = fields.Mesh.planar(
        pd.read_csv(folder / name / "mesh_vertices.csv"),
        pd.read_csv(folder / name / "mesh_triangles.csv") - 1,
    )
    columns = {"X": "x", "Y": "y", "density": "catch", "catch_count": "catch"}
    if name.startswith("pcod"):
        files = ("pcod", "qcs_grid")
        terms = "0 + factor(year) + depth_scaled + depth_scaled2"
        family = "delta-gamma" if "delta" in name else "tweedie"
    else:
        files = ("yelloweye", "hbll_s_grid")
        terms = "0 + factor(year) + log(depth) + I(log(depth)^2) + offset(log(hook_count))"
        family = "negative-binomial"
    records, grid = (
        pd.read_csv(folder / f"{file}.csv.gz").rename(columns=columns) for file in files
    )
    spatiotemporal = "ar1" if name.endswith("ar1") else "iid"
    return Case(records, grid.assign(area=4.0), terms, family, spatiotemporal, mesh)


def of_logbook(logbook, grid, spatiotemporal="ar1", knots=200) -> Case:
    """Set up a simulated logbook, whose catch is the column that begins with kg_."""
    (catch,) = (name for name in logbook if name.startswith("kg_"))
    columns = {"lon": "x", "lat": "y", catch: "catch", "area_km2": "area"}
    records, grid = (
        frame.rename(columns=columns).assign(depth=(frame["depth_m"] - 260) / 100)
        for frame in (logbook, grid)
    )
    records["year"] = pd.to_datetime(records["date"]).dt.year
    held = {"vessel": records["vessel"].min()}
    return Case(records, grid, LOGBOOK_TERMS, "tweedie", spatiotemporal, knots, held)


def simulated(records, years, knots, spatiotemporal="iid", seed=1) -> Case:
    fishery = simulate(seed, records=records, years=years)
    return of_logbook(fishery.logbook, fishery.grid, spatiotemporal, knots)
