"""Score the AR(1) index on catchgrid's own mesh against the truth of six contracting fleets.

sdmTMB's indices for the same logbooks are frozen beside them.
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.fields import cases


def errors(total, truth):
    """Give each year's log error, once both series have a geometric mean of 1."""
    difference = np.log(np.asarray(total) / np.asarray(truth))
    return difference - difference.mean()


def relative_se(log_covariance):
    centring = np.eye(len(log_covariance)) - 1 / len(log_covariance)
    return np.sqrt((centring @ log_covariance @ centring).diagonal())


def score(folder: Path, knots: int = 200) -> pd.DataFrame:
    """Give the errors and standard errors of both programs, for each year of one fishery."""
    logbook = pd.read_csv(folder / "logbook.csv.gz")
    case = cases.of_logbook(logbook, pd.read_csv(folder.parent / "grid.csv"), "ar1", knots)
    totals = cases.solve(case).totals
    truth = pd.read_csv(folder / "truth.csv")["total"]
    peer = pd.read_csv(folder / "sdmTMB_ar1.csv")
    ours = {"error": errors(totals.total, truth), "se": relative_se(totals.log_covariance)}
    theirs = {"error": errors(peer["est"], truth), "se": peer["se_log_canonical"]}
    return pd.concat(
        [pd.DataFrame(ours).assign(by="catchgrid"), pd.DataFrame(theirs).assign(by="sdmTMB")]
    )


if __name__ == "__main__":
    fisheries = Path(os.environ["CATCHGRID_REFERENCE_DATA"], "peers", "contraction")
    scores = pd.concat(map(score, sorted(fisheries.glob("0*"))))
    for program, own in scores.groupby("by"):
        cover = (own["error"].abs() < 1.96 * own["se"]).mean()
        print(
            f"{program}: RMS log error {(own['error'] ** 2).mean() ** 0.5:.4f}, cover {cover:.0%}"
        )
