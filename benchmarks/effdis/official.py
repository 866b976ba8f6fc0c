"""Raise both gears for every flag, and compare longline with ICCAT's published estimates."""

import pandas as pd

from benchmarks.effdis.process import spend
from benchmarks.effdis.real_files import iccat_folder, loaded_database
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
    cells = cells.groupby(["flag", "lon", "lat"])[["ours", "official", "their_reported"]].sum()
    totals = cells.groupby("flag").sum()
    shares = cells / totals
    filed = annual.merge(years).groupby("flag")[["task1_t", "reported_effort"]].sum()
    return (totals / 1e6).assign(
        our_reported=filed["reported_effort"] / 1e6,
        ratio=totals["ours"] / totals["official"],
        other_cells=(shares["ours"] - shares["official"]).abs().groupby("flag").sum() / 2,
        our_kg_a_hook=filed["task1_t"] * 1000 / totals["ours"],
        their_kg_a_hook=filed["task1_t"] * 1000 / totals["official"],
    )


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


if __name__ == "__main__":
    main()
