"""A CPUE analysis of a frame, without a database."""

import numpy as np
import pandas as pd

from catchgrid.analyses.cpue.pipeline import standardise
from catchgrid.analyses.cpue.prepare.records import CpueRecords
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.runner.files import check_settings


def settings_of(**keys):
    return check_settings({"kind": "cpue", "name": "test", "species": "HOK", **keys})


class Analysed:
    def __init__(self, frame, sea_area=lambda cells, size: np.ones(len(cells)), old=None, **keys):
        records = CpueRecords(frame.reset_index(drop=True), "HOK")
        settings = settings_of(**{"retrospective": 0} | keys)
        self.outcome = standardise(records, settings, sea_area, old)

    def table(self, name):
        return self.outcome.tables[f"result.cpue_{name}"]

    def index(self, series="standardised"):
        rows = self.table("index")
        return rows[rows["series"] == series].set_index("year")

    def troubles(self):
        """The checks that did not pass, by name."""
        return {found.title: found for found in self.outcome.findings if not found.passed}


def tows(seed=1, years=5, each=120, zero_share=0.3):
    """The rate falls by a fifth a year, and vessel `v` has the log effect 0.2 v."""
    rng, count = np.random.default_rng(seed), years * each
    year, vessel = np.repeat(np.arange(years), each), rng.integers(6, size=count)
    effort = rng.uniform(1, 4, count)
    catch = effort * 0.8**year * rng.lognormal(4 + 0.2 * vessel, 0.4)
    columns = {
        "year": 2001 + year,
        "month": rng.integers(1, 13, count),
        "vessel": [f"V{number}" for number in vessel],
        "lon": rng.uniform(150, 152, count).round(2),
        "lat": rng.uniform(-42, -40, count).round(2),
        "depth_m": rng.uniform(100, 500, count).round(-1),
        EFFORT: effort,
        CATCH: catch.round() * (rng.uniform(size=count) >= zero_share),
    }
    return pd.DataFrame(columns)


def slope(index):
    """The yearly change in the log of an index."""
    return np.polyfit(index.index, np.log(index["value"]), 1)[0]
