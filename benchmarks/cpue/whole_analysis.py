"""Print the CPU seconds of whole analyses of 500,000 shots, as JSON, for `speed` to compare.

It is run with the interpreter and in the folder of the checkout to be timed, so it uses only the
tests' helper, which every release has.
"""

import json
import time

import numpy as np
import pandas as pd
import pygam  # noqa: F401  The first fit would import it.
from scipy.special import expit

from tests.cpue.helpers import CATCH, EFFORT, Analysed

SHOTS = 500_000
FORMULA = "factor(year) + factor(vessel) + factor(month) + poly(depth_m, 3)"
# For each case, how steeply presence changes with depth, and the keys of the analysis.
CASES = {
    "lognormal": (0.3, {"family": "lognormal"}),
    "delta, even stock": (0.3, {}),
    "delta, patchy stock": (4, {}),
    "delta, averaged": (4, {"delta_index": "averaged"}),
    "delta, area weights": (4, {"area_weighting": {}, "formula": f"{FORMULA} + lat + lat:year"}),
}


def simulate_shots(steepness):
    rng = np.random.default_rng(1)
    age = rng.integers(20, size=SHOTS)
    depth_m = rng.uniform(100, 700, SHOTS).round()
    depth = (depth_m - 400) / 170
    effort = rng.uniform(1, 4, SHOTS)
    caught = rng.uniform(size=SHOTS) < expit(1 + steepness * depth - 0.1 * age)
    columns = {
        "year": 2000 + age,
        "month": rng.integers(1, 13, SHOTS),
        "vessel": [f"V{number}" for number in rng.integers(100, size=SHOTS)],
        "lon": rng.uniform(150, 155, SHOTS).round(2),
        "lat": rng.uniform(-45, -40, SHOTS).round(2),
        "depth_m": depth_m,
        EFFORT: effort,
        CATCH: caught * effort * rng.lognormal(3 + 0.3 * depth - 0.03 * age),
    }
    return pd.DataFrame(columns)


def main():
    cpu_s = {}
    for name, (steepness, keys) in CASES.items():
        shots = simulate_shots(steepness)
        start = time.process_time()
        Analysed(shots, **{"formula": FORMULA, "retrospective": 5} | keys)
        cpu_s[name] = time.process_time() - start
    print(json.dumps(cpu_s))


if __name__ == "__main__":
    main()
