"""Score the index from fields on six contracting fleets, beside sdmTMB's frozen answers.

    python -m benchmarks.cpue.contraction

It needs CATCHGRID_REFERENCE_DATA. `catchgrid simulate cpue-fields` scores it on more fisheries.
"""

import os
import sys
from pathlib import Path

import pandas as pd

from catchgrid.simulate.cpue.fields_study import METHODS, analyse, score, score_index

# The targets: the error over the peer's, and the percent of years that the intervals hold.
MOST_ERROR_RATIO = 1.05
LEAST_COVERED_PCT = 88


def score_fishery(folder):
    """Score each method on one fishery, and the peer's AR(1) index."""
    logbook = pd.read_csv(folder / "logbook.csv.gz")
    grid = pd.read_csv(folder.parent / "grid.csv")
    truth = pd.read_csv(folder / "truth.csv")
    scores = {name: score(analyse(logbook, grid, keys), truth) for name, keys in METHODS.items()}
    peer = pd.read_csv(folder / "sdmTMB_ar1.csv")
    scores["sdmTMB"] = score_index(peer["est"], peer["se_log_canonical"], truth["index"])
    return pd.DataFrame(scores).T.rename_axis("method").reset_index().assign(fishery=folder.name)


def main():
    home = Path(os.environ["CATCHGRID_REFERENCE_DATA"]) / "peers" / "contraction"
    rows = pd.concat(score_fishery(folder) for folder in sorted(home.glob("0*")))
    print(rows.pivot(index="fishery", columns="method", values="rms_log_error").round(3))
    means = rows.drop(columns="fishery").groupby("method").mean()
    print(means.round(3).to_string())
    ratio = means.loc["fields", "rms_log_error"] / means.loc["sdmTMB", "rms_log_error"]
    print(f"The error is {ratio:.3f} times sdmTMB's.")
    is_met = ratio <= MOST_ERROR_RATIO and means.loc["fields", "covered_pct"] >= LEAST_COVERED_PCT
    sys.exit(0 if is_met else 1)


if __name__ == "__main__":
    main()
