"""Elasticities of the Faroe sales against mgcv's. R prepares the daily series by itself.

`--freeze` rewrites the answers that the tests hold.
"""

import json
import os
import sys
from pathlib import Path

import pandas as pd

from benchmarks.gam import mgcv
from benchmarks.measure import scratch_database
from catchgrid.cli import main as catchgrid
from catchgrid.db.frames import read_frame

ROOT = Path(__file__).parents[2]
LABELS = {"COD": "Toskur", "HAD": "Hysa", "POK": "Upsi", "LIN": "Longa", "USK": "Brosma"}
CALL = "gam(price ~ s(day, bs='cr', k=k) + log(recent + 1), Gamma(link='log'), days, method='REML')"
SCRIPT = f"""
data$day <- as.numeric(as.Date(as.character(data$date), "%Y%m%d"))
for (code in names(labels)) {{
    own <- data[startsWith(as.character(data$type), labels[code]), ]
    sold <- own[own$avg.price > 0 & own$kg > 0, ]
    days <- data.frame(day=sort(unique(sold$day)))
    days$price <- tapply(sold$kg * sold$avg.price, sold$day, sum) / tapply(sold$kg, sold$day, sum)
    days$recent <- sapply(days$day, function(day) sum(own$kg[(day - own$day) %in% 1:3]))
    k <- ceiling(10 * (diff(range(days$day)) + 1) / 365.25)
    days <- days[days$day >= min(data$day) + 3, ]
    say(code, summary({CALL})$p.table[2, 1:2])
}}
"""


def main():
    files = sorted(Path(os.environ["CATCHGRID_REFERENCE_DATA"], "market").glob("faroe_*.csv"))
    labels = ", ".join(f"{code}='{label}'" for code, label in LABELS.items())
    answers = mgcv.run(pd.concat(map(pd.read_csv, files)), f"labels <- c({labels})\n{SCRIPT}")
    answers = {code: [round(float(value), 6) for value in pair] for code, pair in answers.items()}
    if "--freeze" in sys.argv:
        frozen = {"call": CALL, "elasticity_and_se": answers}
        (ROOT / "tests/targeting/mgcv_elasticities.json").write_text(json.dumps(frozen) + "\n")
    with scratch_database() as connection:
        mapping = ROOT / "examples/maps/faroe_market_by_species.toml"
        catchgrid(["load", "market", *map(str, files), "--map", str(mapping), "--dataset", "faroe"])
        catchgrid(["run", str(ROOT / "examples/market_faroe.toml"), "--jobs", "1"])
        ours = read_frame(connection, "SELECT species, elasticity, se FROM pub.market_elasticity")
    ours["mgcv"] = [answers[code][0] for code in ours["species"]]
    worst = (ours["elasticity"] - ours["mgcv"]).abs().max()
    print(f"{ours.round(5).to_string(index=False)}\nLargest difference: {worst:.1e}")
    return int(not worst < 0.005)


if __name__ == "__main__":
    sys.exit(main())
