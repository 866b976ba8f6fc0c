"""The bluefin grid, fitted to 2010, beside a fit of the commission's own model.

    python -m benchmarks.stock.commission

The commission's fit has the tags and the aerial survey, and its cell of the grid is not stated.
Its recruits run to 2011, so its data are taken to end in 2010.
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.stock.speed import on_one_core, real_inputs
from catchgrid.analyses.stock.pipeline import assess
from catchgrid.analyses.stock.results.checks import checks_of
from catchgrid.analyses.stock.results.tables import tables_of
from tests.stock.stocks import bluefin

LAST_YEAR = 2010
RECRUIT_YEARS = slice(1960, 2003)


def main():
    folder = Path(os.environ["CATCHGRID_REFERENCE_DATA"]) / "sbt_commission"
    print("The commission's fit:")
    print(pd.read_csv(folder / "commission_fit_admb_summary.csv").to_string(index=False))
    recruits = pd.read_csv(folder / "commission_fit_admb_recruits.csv", index_col="year")
    theirs = recruits.loc[RECRUIT_YEARS, "recruits"]

    result = assess(bluefin(f"last_year = {LAST_YEAR}"), real_inputs(), on_one_core)
    tables = tables_of(result)
    status = tables["status"].set_index("year")
    print(f"\ncatchgrid, over {len(result.cells)} converged cells:")
    print(status.loc[[1980, LAST_YEAR, LAST_YEAR + 1]].T.to_string(float_format="{:.4g}".format))
    grid = tables["grid"].query("converged")
    for column in ("b0_t", "m4", "m30", "depletion"):
        median = result.quantile(grid[column], 0.5)
        print(f"{column}: {median:.4g}; cells {grid[column].min():.4g} to {grid[column].max():.4g}")
    print(grid.groupby("m10")[["weight"]].sum().join(grid.groupby("m10")["depletion"].median()))
    ours = status.loc[RECRUIT_YEARS, "recruits"]
    print(
        f"Median recruits correlate {np.corrcoef(ours, theirs)[0, 1]:.3f} with the commission's, "
        f"and differ by {(ours / theirs - 1).abs().mean():.0%} on average."
    )
    for finding in checks_of(result, tables):
        if not finding.passed:
            print(f"{finding.code}: {finding.detail}")


if __name__ == "__main__":
    main()
