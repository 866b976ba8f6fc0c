"""The CCSBT series from public data, against the index of the commission's operating model.

    python -m benchmarks.cpue.ccsbt [FIGURE.png]

The files are read from the folder that CATCHGRID_REFERENCE_DATA names.
"""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import scratch_database
from catchgrid.db.frames import read_frame
from catchgrid.parallel import Workers
from catchgrid.publish import figures
from catchgrid.runner.files import read_settings
from catchgrid.runner.run import run_analysis
from catchgrid_etl.load import Options, load_file

EXAMPLES = Path(__file__).parents[2] / "examples" / "cpue"
OFFICIAL = "CCSBT's own"
# All series are scaled to mean 1 over the years of the 2009 report.
FIRST = 1969
LAST = 2006
# The example, and which of its series to show under what name.
SHOWN = {
    "main_effects": {name: name for name in ("w0.5", "w0.8", "constant-squares", "nominal")},
    "base": {"w0.5": "base"},
    "run3": {"w0.5": "run 3"},
    "run6": {"w0.5": "run 6"},
}
_SERIES = "SELECT year, series, value FROM pub.cpue_index WHERE analysis = %s"


def own_series(folder):
    found = {}
    with scratch_database() as connection:
        for name in ("ccsbt_longline.xlsx", "iotc_japan_longline.csv.gz"):
            load_file(connection, "task2", folder / "other_commissions" / name, Options())
        for example, names in SHOWN.items():
            settings = read_settings(EXAMPLES / f"ccsbt_{example}.toml")
            run_analysis(settings, Workers(1))
            rows = read_frame(connection, _SERIES, [settings.name])
            wide = rows.pivot(index="year", columns="series", values="value")
            data = "CCSBT file, main effects" if example == "main_effects" else "IOTC file, w0.5"
            found |= {(data, label): wide[series] for series, label in names.items()}
    return pd.DataFrame(found)


def compare(own, official):
    ratios = own.div(official, axis=0).dropna(how="all")
    early = np.log(ratios.loc[FIRST:LAST])
    columns = {
        "correlation of logs": np.log(own.loc[FIRST:LAST]).corrwith(np.log(official)),
        "RMS log difference": np.sqrt((early**2).mean()),
    }
    for first, last in ((FIRST, 1985), (1986, LAST), (2007, 2014), (2015, 2021)):
        columns[f"ratio {first}-{last}"] = np.exp(np.log(ratios.loc[first:last]).mean())
    return pd.DataFrame(columns)


def draw(own, official, path):
    figure, axes = figures.panels(2, columns=2, share_y=True, height=3.6)
    for ax, data in zip(axes, own.columns.unique(0), strict=True):
        ax.plot(official.loc[: own.index.max()], color="black", linewidth=2, label=OFFICIAL)
        for label, values in own[data].items():
            ax.plot(values, linewidth=1.1, label=label)
        ax.set(title=data, xlabel="Year", ylim=(0, 3.6))
        ax.legend(frameon=False)
    axes[0].set_ylabel(f"Index (mean 1 over {FIRST}-{LAST})")
    figure.savefig(path, dpi=110)


def main():
    folder = Path(os.environ["CATCHGRID_REFERENCE_DATA"])
    official = pd.read_csv(folder / "sbt" / "cpue.csv", index_col="Year")["CPUE"]
    own, official = (each / each.loc[FIRST:LAST].mean() for each in (own_series(folder), official))
    print(compare(own, official).round(2).to_string())
    if sys.argv[1:]:
        draw(own, official, sys.argv[1])


if __name__ == "__main__":
    main()
