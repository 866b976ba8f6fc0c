"""Score the AR(1) index against the truth, with and without a model of the choice of place."""

import argparse
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.fields import cases
from catchgrid.analyses.shared.index_series import Z_95
from catchgrid.simulate.cpue.moving_stock import simulate

# Seeds below this were used to choose the method.
FIRST_SEED = 101
# By its last year, a fleet that draws back to port fishes this much less for each degree from it.
_PORT_PULL_PER_DEG = 1.0


def log_errors(total, truth):
    """Give each year's log error, once both series have a geometric mean of 1."""
    difference = np.log(np.asarray(total) / np.asarray(truth))
    return difference - difference.mean()


def frozen_fishery(folder: Path, knots):
    logbook = pd.read_csv(folder / "logbook.csv.gz")
    case = cases.of_logbook(logbook, pd.read_csv(folder.parent / "grid.csv"), "ar1", knots)
    return case, pd.read_csv(folder / "truth.csv")["total"]


def simulated_fishery(seed, fleet, knots):
    """Make a "contracting" or "random" fleet, or one that draws back to "port" regardless."""
    if fleet != "port":
        fishery = simulate(seed, fleet)
        return cases.of_logbook(fishery.logbook, fishery.grid, "ar1", knots), fishery.truth["total"]
    fishery = simulate(seed, "random", records=40_000)
    case = cases.of_logbook(fishery.logbook, fishery.grid, "ar1", knots)
    records = case.records
    from_port_deg = np.hypot(records["x"] - records["x"].min(), records["y"] - records["y"].mean())
    elapsed = (records["year"] - case.years[0]) / np.ptp(case.years)
    appeal = np.exp(-_PORT_PULL_PER_DEG * elapsed * from_port_deg)
    tows = records.groupby("year").sample(200, replace=False, weights=appeal, random_state=seed)
    return replace(case, records=tows), fishery.truth["total"]


def score(case, truth):
    """Give a row for each year with the option, and one without."""
    centring = np.eye(len(truth)) - 1 / len(truth)
    rows = []
    for preferential in (False, True):
        totals = cases.solve(replace(case, preferential=preferential)).totals
        errors = log_errors(totals.total, truth)
        se = np.sqrt((centring @ totals.log_covariance @ centring).diagonal())
        columns = {
            "square": errors**2,
            "covered": abs(errors) < Z_95 * se,
            "last_over_first": errors[-1] - errors[0],
        }
        rows.append(pd.DataFrame(columns).assign(preferential=preferential))
    return pd.concat(rows)


def report(name, fisheries):
    means = pd.concat(score(*fishery) for fishery in fisheries).groupby("preferential").mean()
    for preferential, row in means.iterrows():
        print(
            f"{name}, preferential {preferential}: RMS log error {row['square'] ** 0.5:.3f}, "
            f"cover {row['covered']:.0%}, last over first {np.expm1(row['last_over_first']):+.0%}",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fisheries", type=int, default=20)
    parser.add_argument("--knots", type=int, default=100)
    options = parser.parse_args()
    folders = Path(os.environ["CATCHGRID_REFERENCE_DATA"], "peers", "contraction").glob("0*")
    report("the six", (frozen_fishery(folder, options.knots) for folder in sorted(folders)))
    seeds = range(FIRST_SEED, FIRST_SEED + options.fisheries)
    for fleet in ("port", "contracting", "random"):
        report(fleet, (simulated_fishery(seed, fleet, options.knots) for seed in seeds))


if __name__ == "__main__":
    main()
