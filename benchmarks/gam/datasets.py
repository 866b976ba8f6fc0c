"""The data that catchgrid's GAMs and mgcv's are both fitted to."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd


@cache
def _task2(reference_data: Path) -> pd.DataFrame:
    return pd.read_csv(reference_data / "iccat" / "task2_2024.csv.gz", low_memory=False)


def longline_strata(reference_data: Path, flag: str) -> pd.DataFrame:
    """One flag's monthly 5 degree longline strata and their bigeye, from ICCAT's export."""
    rows = _task2(reference_data).query(
        "FLAG_CODE == @flag and GEAR_GROUP_CODE == 'LL' and SQUARE_TYPE_CODE == '5x5'"
        " and PRIMARY_EFFORT_UNIT_CODE == 'NO.HOOKS' and PRIMARY_EFFORT > 0"
        " and TIME_PERIOD_CODE <= 12 and CATCH_UNIT_CODE == 'KG'"
    )
    strata = pd.DataFrame(
        {
            "lon": (rows.LON + 2.5) * np.where(rows.QUADRANT_CODE.isin([1, 2]), 1, -1),
            "lat": (rows.LAT + 2.5) * np.where(rows.QUADRANT_CODE.isin([1, 4]), 1, -1),
            "trend": (rows.YEAR - 1950) * 12 + rows.TIME_PERIOD_CODE,
            "month": rows.TIME_PERIOD_CODE,
            "effort": rows.PRIMARY_EFFORT,
            "catch_kg": rows.BET.fillna(0),
        }
    )
    return strata.assign(present=(strata.catch_kg > 0).astype(int)).reset_index(drop=True)


def trawl_tows(reference_data: Path) -> pd.DataFrame:
    """British Columbia's tows, with depth to the metre so that mgcv does not sample its knots."""
    tows = pd.read_csv(reference_data / "logbook" / "bc_trawl_tows.csv", parse_dates=["date"])
    tows = tows.query("fdep > 0 and eff > 0").reset_index(drop=True)
    return pd.DataFrame(
        {
            "lon": tows.X,
            "lat": tows.Y,
            "year": tows.date.dt.year,
            "month": tows.date.dt.month,
            "depth": tows.fdep.round(),
            "hours": tows.eff / 60,
            "vessel": "v" + tows.cfv.astype(str),
            "catch_kg": tows.POP,
            "present": (tows.POP > 0).astype(int),
        }
    )


def flathead_tows(reference_data: Path) -> pd.DataFrame:
    """Read CSIRO's survey tows of tiger flathead."""
    tows = pd.read_csv(reference_data / "logbook" / "tiger_flathead.csv")
    tows.columns = ["lon", "lat", "height", "coast", "area", "fish", "catch_kg"]
    return tows


def simulated(rows: int = 800, seed: int = 1) -> pd.DataFrame:
    """One response for each family, all with the mean `mu`.

    RandomState, because numpy promises that its numbers never change and R's answers are frozen.
    """
    random = np.random.RandomState(seed)
    data = pd.DataFrame(random.uniform(size=(rows, 4)), columns=["x", "z", "u", "noise"])
    group = random.randint(3, size=rows)
    boat = random.randint(25, size=rows)
    data["group"] = np.array(list("abc"))[group]
    data["boat"] = [f"b{one}" for one in boat]
    data["month"] = random.randint(1, 13, rows)
    data["hours"] = random.uniform(1, 3, rows)
    data["w"] = random.uniform(0.3, 3, rows)
    data["trials"] = random.randint(1, 9, rows)
    eta = np.sin(5 * data.x + group / 2) + 1.5 * np.cos(4 * data.z) * data.u + 0.2 * group
    eta += 0.4 * np.sin(data.month * np.pi / 6) + random.normal(0, 0.3, 25)[boat]
    mu = data["mu"] = np.exp(eta - 0.5) * data.hours
    chance = mu / (1 + mu)
    data = data.assign(
        normal=np.log(mu) + random.normal(0, 0.6, rows),
        present=random.binomial(1, chance),
        share=random.binomial(data.trials, chance) / data.trials,
        count=random.poisson(mu),
        clumped=random.negative_binomial(2, 2 / (2 + mu)),
        size=random.gamma(2, mu / 2),
        catch_kg=random.gamma(random.poisson(np.sqrt(mu)), np.sqrt(mu)),  # power 1.5, scale 2
    )
    return data.assign(
        hits=(data.share * data.trials).round(),
        lat=120 * data.z - 60,
        lon=300 * data.x - 100,
        dum=1,
    )


def gridded(rows: int, seed: int = 1) -> pd.DataFrame:
    """Strata like a longline fleet's, as many as are wanted: 600 cells by 720 months."""
    random = np.random.default_rng(seed)
    lon = random.integers(-18, 7, rows) * 5 + 2.5
    lat = random.integers(-12, 12, rows) * 5 + 2.5
    trend = random.integers(1, 721, rows)
    month = (trend - 1) % 12 + 1
    eta = np.sin(lon / 25) * np.cos(lat / 20) + np.sin(trend / 150) + 0.3 * np.sin(month / 1.91)
    return pd.DataFrame(
        {
            "lon": lon,
            "lat": lat,
            "trend": trend,
            "month": month,
            "present": (random.uniform(size=rows) < 1 / (1 + np.exp(-eta))).astype(int),
            "catch_kg": random.gamma(2, 500 * np.exp(eta)),
            "effort": random.gamma(2, 20_000 * np.exp(eta)),
        }
    )


def scattered_tows(rows: int, response: str, years: int = 20, seed: int = 1) -> pd.DataFrame:
    """Survey tows, no two at one place, with a stock that shifts from year to year.

    `y` is the `response`: "size" is gamma, "catch_kg" is Tweedie and "clumped" is negative
    binomial. `year` is a factor and `yr` the same as a number. `dum` is 1, as in ICES's models.
    """
    random = np.random.RandomState(seed)
    lon = random.uniform(-4, 10, rows)
    lat = random.uniform(51, 61, rows)
    year = random.randint(years, size=rows)
    ship = random.randint(12, size=rows)
    depth = 20 + 12 * (lat - 51) + 15 * np.sin(lon) + random.gamma(4, 8, rows)
    hour = random.uniform(0, 24, rows)
    hours = random.uniform(0.3, 1, rows)
    eta = np.sin(lon / 2) * np.cos(lat / 1.5) - ((depth - 110) / 80) ** 2
    eta += 0.25 * np.cos(hour * np.pi / 12) + random.normal(0, 0.2, 12)[ship]
    eta += random.normal(0, 0.3, years)[year] + (year / years - 0.5) * (lat - 56) / 5
    eta += random.normal(0, 0.25, years)[year] * np.sin(lon / 3 + random.uniform(0, 6, years)[year])
    mu = np.exp(eta + 2) * hours
    responses = {
        "size": random.gamma(1.5, mu / 1.5),
        "catch_kg": random.gamma(random.poisson(np.sqrt(mu) / 2), 2 * np.sqrt(mu)),
        "clumped": random.negative_binomial(1.2, 1.2 / (1.2 + mu)),
    }
    return pd.DataFrame(
        {
            "y": responses[response],
            "year": [f"y{2000 + one}" for one in year],
            "yr": 2000 + year,
            "lon": lon,
            "lat": lat,
            "ship": [f"s{one}" for one in ship],
            "dum": 1,
            "depth": depth,
            "hour": hour,
            "hours": hours,
        }
    )
