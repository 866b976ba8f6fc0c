"""Run a Tweedie case through the TMB template beside this file."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.io import mmwrite
from scipy.special import logit

from benchmarks.fields.cases import Case
from catchgrid import gam
from catchgrid.fields import Mesh
from catchgrid.fields.estimation import parameters
from catchgrid.fields.geometry.matern import Matern
from catchgrid.gam.refits import ModelOnRows

_HERE = Path(__file__).parent
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


def build(folder: Path) -> Path:
    """Compile the template in a folder, optimised and without bounds checks."""
    shutil.copy(_HERE / "peer.cpp", folder)
    call = "TMB::compile('peer.cpp', '-O2', safebounds=FALSE, framework='TMBad')"
    subprocess.run(["Rscript", "-e", call], cwd=folder, check=True, capture_output=True)
    return folder


def run(built: Path, case: Case, mesh: Mesh) -> pd.DataFrame:
    """Fit on this mesh, from catchgrid's own start. Give the index, with the costs in every row."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for key, value in _inputs(case, mesh).items():
            if sparse.issparse(value):
                mmwrite(folder / f"{key}.mtx", value, symmetry="general")
            else:
                np.savetxt(folder / f"{key}.txt", value, "%.17g")
        command = ["Rscript", _HERE.resolve() / "peer.R", built / "peer", case.spatiotemporal]
        subprocess.run(command, cwd=folder, env=os.environ | _ONE_THREAD, check=True)
        return pd.read_csv(folder / "answer.csv")


def _inputs(case, mesh):
    records, grid = case.records, case.grid
    model = gam.fit(f"catch ~ {case.terms}", records, "tweedie")
    points = mesh.locate(records["x"], records["y"])
    cells = mesh.locate(grid["x"], grid["y"])
    matern = Matern(mesh)
    kappa = np.sqrt(8) / (parameters.START_RANGE_SPACINGS * mesh.spacing_km)
    tau = 1 / (np.sqrt(4 * np.pi) * kappa * parameters.START_SD)
    return {
        "y": records["catch"],
        "offset": model.predict(records) - ModelOnRows(model, records).eta,
        "X": _matrix(model, records),
        "year": np.searchsorted(case.years, records["year"]),
        "corners": points.corners,
        "shares": points.shares,
        "mass": sparse.csr_array(matern.far.matrix(matern.mass).toarray()),
        "stiffness": sparse.csr_array(matern.far.matrix(matern.stiffness).toarray()),
        "bending": matern.far.matrix(matern.bending),
        "grid_X": _matrix(model, pd.concat(case.frames())),
        "grid_corners": cells.corners,
        "grid_shares": cells.shares,
        "area": grid["area"],
        "beta": model.coefficients,
        "start": [np.log(kappa), np.log(tau), np.log(model.scale), logit(model.power - 1)],
    }


def _matrix(model, frame):
    count = len(frame)
    return sparse.csr_array(ModelOnRows(model, frame).sums(np.ones(count), np.arange(count), count))
