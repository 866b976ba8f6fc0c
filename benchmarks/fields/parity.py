"""Compare with sdmTMB's four frozen fits, on its own meshes."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.fields import cases

_THEIR_NAMES = {
    "range": "range_km",
    "sigma_O": "spatial_sd",
    "sigma_E": "spatiotemporal_sd",
    "tweedie_p": "power",
    "rho": "rho",
}


def differences(reference_data: Path, name: str) -> dict[str, float]:
    """Give the largest difference of each kind: relative, but for those whose names say not."""
    folder = reference_data / "peers" / "sdmtmb" / name
    case = cases.frozen(reference_data, name)
    answer = cases.solve(case)
    assert all(fit.converged for fit in answer.fits)
    summary = json.loads((folder / "summary.json").read_text())
    index = pd.read_csv(folder / "index.csv")
    fixed = pd.read_csv(folder / "fixed.csv")
    theirs = pd.read_csv(folder / "parameters.csv")
    ours = np.array(
        [_parameter(answer.fits[row.model - 1], row.term) for row in theirs.itertuples()]
    )
    models = [fit.model for fit in answer.fits]
    errors = np.sqrt(answer.totals.log_covariance.diagonal())
    covariance = pd.read_csv(folder / "log_index_covariance.csv").to_numpy()
    found = {
        "log-likelihood (absolute)": abs(
            answer.log_likelihood - summary["log_marginal_likelihood"]
        ),
        "parameters": _largest(ours[:, 0], theirs["estimate"]),
        "coefficients": _largest(np.hstack([m.coefficients for m in models]), fixed["estimate"]),
        "index": _largest(answer.totals.total, index["est"]),
        "corrected total": _largest(answer.totals.corrected, index["est_bias_corrected"]),
        "se of parameters": _largest(ours[:, 1], theirs["std.error"]),
        "se of coefficients": _largest(
            np.hstack([np.diag(model.covariance) ** 0.5 for model in models]), fixed["std.error"]
        ),
        "se of index": _largest(errors, index["se_log"]),
        "correlation of years (absolute)": np.abs(
            (answer.totals.log_covariance - covariance) / np.outer(errors, errors)
        ).max(),
    }
    if (folder / "centre_of_gravity.csv").exists():
        centres = pd.read_csv(folder / "centre_of_gravity.csv")
        centre, error = answer.surface.centre(4.0, case.grid[["x", "y"]].to_numpy())
        found["centre (km)"] = np.abs(centre - centres[["est_x", "est_y"]].to_numpy()).max()
        found["se of centre"] = _largest(error, centres[["se_x", "se_y"]])
    return found


def _parameter(fit, their_name):
    """Give an estimate and its error. sdmTMB's phi is a scale, a theta or a gamma's shape."""
    table = fit.parameters[["estimate", "se"]]
    if their_name != "phi":
        return table.loc[_THEIR_NAMES[their_name]].to_numpy()
    estimate, error = table.loc["theta" if "theta" in table.index else "scale"]
    return (1 / estimate, error / estimate**2) if fit.model.family == "gamma" else (estimate, error)


def _largest(ours, theirs):
    return float(np.nanmax(np.abs(ours / np.asarray(theirs) - 1)))


if __name__ == "__main__":
    data = Path(os.environ["CATCHGRID_REFERENCE_DATA"])
    print(
        pd.DataFrame({name: differences(data, name) for name in cases.FROZEN}).round(5).to_string()
    )
