"""Raise both gears for every flag, and compare longline with ICCAT's published estimates.

Longline is raised twice: without CATDIS and with it.
"""

import numpy as np
import pandas as pd

from benchmarks.effdis.process import spend
from benchmarks.effdis.real_files import command, iccat_folder, loaded_database
from catchgrid.db.frames import read_frame

ACCOUNTS = """
    SELECT gear, sum(task1_t) AS task1_t, sum(unassigned_t) / sum(task1_t) AS unassigned,
        coalesce(sum(unassigned_t) FILTER (WHERE year >= 2000), 0)
            / sum(task1_t) FILTER (WHERE year >= 2000) AS unassigned_since_2000,
        sum(task1_t) FILTER (WHERE basis LIKE 'other%') / sum(task1_t) AS borrowed,
        (SELECT sum(tonnes) FROM clean.task1 WHERE gear = annual.gear AND is_removal
            AND species = ANY('{ALB,BET,BFT,BUM,SAI,SKJ,SWO,WHM,YFT}')) AS loaded_t
    FROM pub.effort_annual AS annual GROUP BY gear"""
GRID = """
    SELECT flag, year, lon, lat, sum(raised_effort) AS ours FROM pub.effort_grid
    WHERE gear = 'LL' AND year >= 2000 GROUP BY 1, 2, 3, 4"""
# No constant of borrowing was chosen on these.
SCORING_FLAGS = ["USA", "MEX", "MAR", "VEN", "NAM"]
LEAST_MILLION_HOOKS = 10  # of official effort, for a flag to count in the summary
NAMES = {
    "YearC": "year",
    "xLon5": "lon",
    "yLat5": "lat",
    "ReportedEffort": "their_reported",
    "TotalEstimatedEffort": "official",
}


def official(connection):
    table = pd.read_csv(iccat_folder() / "effdis_official_2000_2022.csv.gz")
    query = "SELECT x, ref.flag_code(x) FROM unnest(%s::text[]) AS x"
    codes = dict(connection.execute(query, [list(table["FlagName"].unique())]))
    return table[list(NAMES)].rename(columns=NAMES).assign(flag=table["FlagName"].map(codes))


def by_flag(connection, theirs):
    """Over the years that both have."""
    annual = read_frame(connection, "SELECT * FROM pub.effort_annual WHERE gear = 'LL'")
    years = annual[["flag", "year"]].merge(theirs[["flag", "year"]].drop_duplicates())
    cells = pd.concat([read_frame(connection, GRID), theirs]).merge(years)
    by_year = cells.groupby(["flag", "year", "lon", "lat"])[["ours", "official"]].sum()
    year_totals = by_year.groupby(["flag", "year"]).transform("sum")
    scaled = by_year["ours"] * year_totals["official"] / year_totals["ours"]
    misplaced_by_year = (scaled - by_year["official"]).abs().groupby("flag").sum() / 2
    cells = cells.groupby(["flag", "lon", "lat"])[["ours", "official", "their_reported"]].sum()
    totals = cells.groupby("flag").sum()
    shares = cells / totals
    filed = annual.merge(years).groupby("flag")[["task1_t", "reported_effort"]].sum()
    return (totals / 1e6).assign(
        our_reported=filed["reported_effort"] / 1e6,
        ratio=totals["ours"] / totals["official"],
        other_cells=(shares["ours"] - shares["official"]).abs().groupby("flag").sum() / 2,
        other_cells_by_year=misplaced_by_year / totals["official"],
        our_kg_a_hook=filed["task1_t"] * 1000 / totals["ours"],
        their_kg_a_hook=filed["task1_t"] * 1000 / totals["official"],
    )


def print_places(table):
    """Summarise the larger flags that have no Task II here."""
    borrowed = table[(table["our_reported"] == 0) & (table["official"] > LEAST_MILLION_HOOKS)]
    for name in ("other_cells", "other_cells_by_year"):
        weighted = np.average(borrowed[name], weights=borrowed["official"])
        scoring = table.loc[SCORING_FLAGS, name].mean()
        print(f"{name}: {weighted:.1%} over {len(borrowed)} flags; scoring flags {scoring:.1%}")


def print_intervals(connection, theirs):
    annual = read_frame(connection, "SELECT * FROM pub.effort_annual WHERE gear = 'LL'")
    totals = theirs.groupby(["flag", "year"], as_index=False)["official"].sum()
    both = annual[annual["basis"] == "other_fleets"].merge(totals)
    inside = both["official"].between(both["raised_lo"], both["raised_hi"])
    print(f"Official totals within the intervals of borrowed years: {inside.sum()} of {len(both)}")


def main():
    with loaded_database() as connection:
        for gear in ("LL", "PS"):
            print(gear, spend(connection, "effdis", "--gear", gear))
        print(read_frame(connection, ACCOUNTS).to_string(index=False))
        theirs = official(connection)
        table = by_flag(connection, theirs).sort_values("official", ascending=False)
        print(f"Millions of hooks, 2000-2022\n{table.round(2).to_string()}")
        ours = read_frame(connection, GRID).groupby(["flag", "year"])["ours"].sum()
        ratios = ours / theirs.groupby(["flag", "year"])["official"].sum()
        print(ratios.unstack("flag")[["CHN", "TAI", "BRA", "JPN"]].round(3).to_string())
        print_places(table)
        print_intervals(connection, theirs)

        command("load", "catdis", iccat_folder() / "catdis_by_year.csv.gz")
        print("LL with CATDIS", spend(connection, "effdis", "--gear", "LL"))
        table = by_flag(connection, theirs).loc[table.index]
        print(table[["other_cells", "other_cells_by_year"]].round(2).to_string())
        print_places(table)


if __name__ == "__main__":
    main()
