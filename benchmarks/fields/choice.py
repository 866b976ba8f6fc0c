"""Score the AR(1) index against the truth, with and without a model of the choice of place.

    python -m benchmarks.fields.choice [--fleets contracting random port] [--fisheries 40]

It fits the model alone, without an analysis's checks and tables, at about 5 CPU seconds a fishery.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.fields import cases
from catchgrid.simulate.cpue.fields_study import score_index
from catchgrid.simulate.cpue.moving_stock import simulate

FLEETS = ("contracting", "random", "port")
# Seeds below this were used to choose the method.
FIRST_SEED = 101
# By its last year, a fleet that draws back to port fishes this much less for each degree from it.
_PORT_PULL_PER_DEG = 1.0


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
    """Give a row of scores without the option, and one with it."""
    centring = np.eye(len(truth)) - 1 / len(truth)
    rows = []
    for preferential in (False, True):
        answer = cases.solve(replace(case, preferential=preferential))
        (fit,) = answer.fits
        totals = answer.totals
        se_log = np.sqrt((centring @ totals.log_covariance @ centring).diagonal())
        scores = score_index(pd.Series(totals.total), pd.Series(se_log), truth)
        scores["converged_pct"] = 100.0 * fit.converged
        scores["choice_found_pct"] = 100.0 * ("choice_effect" in fit.parameters.index)
        rows.append({"preferential": preferential, **scores})
    return pd.DataFrame(rows)


def report(fleet, rows):
    """Print the mean scores, and what the option does to the error fishery by fishery."""
    errors = rows.pivot(index="seed", columns="preferential", values="rms_log_error")
    change = errors[True] - errors[False]
    print(f"\n{len(errors)} fisheries, {fleet} fleet")
    print(rows.drop(columns="seed").groupby("preferential").mean().round(3).to_string())
    print(
        f"The option changes the error by {change.mean():+.4f} (standard error "
        f"{change.sem():.4f}): down in {(change < 0).sum()}, up in {(change > 0).sum()}.",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fleets", nargs="+", choices=FLEETS, default=FLEETS)
    parser.add_argument("--fisheries", type=int, default=40)
    parser.add_argument("--knots", type=int, default=200)
    parser.add_argument("--out", type=Path, help="a folder for each fishery's scores")
    options = parser.parse_args()
    for fleet in options.fleets:
        tables = []
        for seed in range(FIRST_SEED, FIRST_SEED + options.fisheries):
            tables.append(score(*simulated_fishery(seed, fleet, options.knots)).assign(seed=seed))
            if options.out:
                pd.concat(tables).to_csv(options.out / f"{fleet}.csv", index=False)
        report(fleet, pd.concat(tables))


if __name__ == "__main__":
    main()
