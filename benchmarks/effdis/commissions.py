"""Raise each commission's effort from its own files, and compare it with what it publishes."""

import pandas as pd

from benchmarks.effdis.official import official
from benchmarks.effdis.real_files import command, iccat_folder, loaded_database
from catchgrid.db.frames import read_frame

FILES = {
    "task1": (
        "task1/IOTC-RC-SCI-1950-2024.csv.gz",
        "task1/XLS_WCPFC_2025-11-27.csv.gz",
        "task1/CatchByFlagGear1918-2024.csv.gz",
        "task1/CCSBT_Global_Catch.xlsx",
    ),
    "task2": (
        "iotc_japan_longline.csv.gz",
        "WCPFC_L_PUBLIC_BY_YY_FLAG_1.zip",
        "WCPFC_S_PUBLIC_BY_YY_FLAG.zip",
        "PublicLLTunaBillfish.zip",
        "ccsbt_longline.xlsx",
    ),
}
RUNS = ("ICCAT LL", "ICCAT PS", "WCPFC LL", "WCPFC PS", "IATTC LL", "IOTC LL", "CCSBT LL")


def published(connection, source, gear, annual):
    """Name the commission's best total, and give it by year or by flag and year."""
    if (source, gear) == ("ICCAT", "LL"):
        return "EFFDIS", official(connection).groupby(["flag", "year"])["official"].sum()
    if source == "WCPFC":
        query = "SELECT year, whole_effort FROM pub.task2_coverage WHERE gear = %s"
        return "coverage table", read_frame(connection, query, [gear]).set_index("year").squeeze()
    # The others publish no estimate of the total, so their Task II is a floor to it.
    reported = annual.groupby(["flag", "year"])["reported_effort"].sum()
    return "Task II", reported[reported > 0]


def compare(connection, source, gear):
    name = f"{source}-{gear}"
    command("effdis", "--source", source, "--gear", gear, "--name", name, "--jobs", 1)
    annual = read_frame(connection, "SELECT * FROM pub.effort_annual WHERE analysis = %s", [name])
    total_name, theirs = published(connection, source, gear, annual)
    ours = annual.groupby(theirs.index.names)["raised_effort"].sum()
    both = pd.concat({"ours": ours, "theirs": theirs}, axis=1, join="inner")
    years = both.groupby("year").sum()
    low, median, high = (years["ours"] / years["theirs"]).quantile([0.1, 0.5, 0.9])
    return {
        "run": name,
        "unit": annual["effort_unit"].iloc[0],
        "raised_millions": annual["raised_effort"].sum() / 1e6,
        "borrowed_catch": annual["task1_t"][annual["basis"].str.startswith("other")].sum()
        / annual["task1_t"].sum(),
        "against": total_name,
        "years": f"{years.index.min()}-{years.index.max()}",
        "ours_millions": years["ours"].sum() / 1e6,
        "theirs_millions": years["theirs"].sum() / 1e6,
        "ratio": years["ours"].sum() / years["theirs"].sum(),
        "by_year": f"{median:.2f} ({low:.2f}-{high:.2f})",
    }


def main():
    folder = iccat_folder().with_name("other_commissions")
    with loaded_database() as connection:
        for kind, names in FILES.items():
            command("load", kind, *(folder / name for name in names))
        rows = [compare(connection, *run.split()) for run in RUNS]
    print(pd.DataFrame(rows).round(2).to_string(index=False))


if __name__ == "__main__":
    main()
