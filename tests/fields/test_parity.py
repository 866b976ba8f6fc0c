"""sdmTMB's frozen fits: on its own meshes, and on catchgrid's."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.fields import cases, parity

_MOST = {
    "log-likelihood (absolute)": 0.001,
    "parameters": 0.01,
    "coefficients": 0.01,
    "index": 0.001,
    "corrected total": 0.001,
    "se of parameters": 0.05,
    "se of coefficients": 0.05,
    "se of index": 0.02,
    "correlation of years (absolute)": 0.02,
    "centre (km)": 0.05,
    "se of centre": 0.02,
}


@pytest.mark.parametrize("name", cases.FROZEN)
def test_a_frozen_fit_is_matched(reference_data, name):
    found = parity.differences(reference_data, name)
    assert {kind: size for kind, size in found.items() if not size < _MOST[kind]} == {}


def test_the_index_of_a_contracting_fleet_on_catchgrids_own_mesh_is_near_sdmtmbs(reference_data):
    folder = reference_data / "peers" / "contraction" / "01"
    logbook = pd.read_csv(folder / "logbook.csv.gz")
    case = cases.of_logbook(logbook, pd.read_csv(folder.parent / "grid.csv"), "ar1", knots=100)
    theirs = pd.read_csv(folder / "sdmTMB_ar1.csv")["est"]
    log_ratio = np.log(cases.solve(case).totals.total / theirs)
    assert abs(log_ratio - log_ratio.mean()).max() < 0.03
