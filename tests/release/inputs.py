"""A small invented fishery off Namibia, and the commands that a release is recorded with.

No row is real. The numbers need only be plausible enough for every analysis to finish and for
every `pub` view to get rows. A new kind of load or analysis needs its file and its command here.
"""

import json
from itertools import product

import numpy as np
import pandas as pd

# West, south, east and north, in whole 5° cells. Everything below lies inside.
REGION = (-5, -25, 20, -10)
YEARS = (2005, 2006, 2007, 2008)
TRAWL_SPECIES = ("HKE", "MON", "KIN")
TRAWL_MONTHS = (7, 8)
SHOTS = 300

COMMANDS = [
    "load areas zones.geojson --layer zones --name-field name",
    "load covariates sst.csv --dataset trawl",
    "load axis axis.geojson --dataset trawl",
    # Load 4 is replaced by load 5. Load 6 is undone, which brings load 5 back.
    "load task1 task1_provisional.csv",
    "load task1 task1.csv",
    "load task1 task1_mistaken.csv",
    "load undo 6",
    "load task2 task2.csv",
    "load logbook logbook.csv --dataset trawl",
    "load market market.csv --dataset trawl",
    "load tac tac.csv --dataset trawl",
    "load stock simulated/stock --dataset hake",
    # Run twice, so that the database also holds a run that is no longer published.
    "run market.toml --jobs 1",
    "run market.toml --jobs 1",
    "run effdis.toml --jobs 1",
    "run cpue.toml --jobs 1",
    "run cpue_by_area.toml --jobs 1",
    "run targeting.toml --jobs 1",
    "run stock.toml --jobs 1",
]

ANALYSES = {
    "effdis.toml": """
kind = "effdis"
name = "effort"
gear = "LL"
species = ["BET", "SWO"]
validate = true
validation_draws = 1

[[bycatch]]
species = "loggerhead turtle"
rate = 0.4
per = 1000
""",
    "cpue.toml": """
kind = "cpue"
name = "hake-index"
dataset = "trawl"
species = "HKE"
family = "delta-lognormal"
formula = "factor(year) + factor(vessel)"
retrospective = 1
depth_m = [110, 400]
screening = { duration_h = [0.5, 8] }
core_vessels = { min_years = 2, min_records = 3 }
stepwise = { candidates = ["depth_m", "month"] }
targeting = { method = "pca", axes = 1 }
adjust = { creep_pct = 0.5 }
""",
    "cpue_by_area.toml": """
kind = "cpue"
name = "monk-index"
dataset = "trawl"
species = "MON"
family = "tweedie"
power = 1.5
formula = "factor(year) + te(lon, lat, k=3)"
area_weighting = { cell_deg = 0.5 }
""",
    "market.toml": """
kind = "market"
name = "prices"
dataset = "trawl"
knots_per_year = 2
""",
    "targeting.toml": """
kind = "targeting"
name = "mixture"
dataset = "trawl"
species = ["HKE", "MON", "KIN"]
types = [1, 2]
market = "prices"
folds = 0
starts = 1
knots = 4
bands = 5
cell_deg = 0.5
""",
    "stock.toml": """
kind = "stock"
name = "hake-stock"
dataset = "hake"
preset = "none"
max_age = 12
biology = { mature_at = 5, length_weight = [1.5e-5, 3.0] }
mortality = { ages = [1, 3, 6, 9, 12] }
recruitment = { sd = 0.4 }
cpue = { fishery = "Longline", min_sd = 0.1 }
aerial = { ages = [2, 3, 4], selectivity = [0.5, 1, 1] }
tags = { overdispersion = 2.0 }
grid = { steepness = [0.6, 0.8], m1 = 0.4, m10 = 0.18 }
projection = { draws = 100, tac_t = 2000 }
fisheries.Longline = { season = 2, ages = [2, 8] }
fisheries.Surface = { season = 1, ages = [1, 5], older = "zero" }
""",
}


def write_inputs(folder, cli):
    """Write every file that `COMMANDS` names."""
    random = np.random.default_rng(1)
    longline = _longline_records(random)
    tables = {
        "task1.csv": _task1(longline, scale=1.0),
        "task1_provisional.csv": _task1(longline, scale=0.9),
        "task1_mistaken.csv": _task1(longline, scale=10.0),
        "task2.csv": _task2(longline),
        "logbook.csv": _logbook(random),
        "market.csv": _market(random),
        "tac.csv": _tacs(),
        "sst.csv": _temperatures(),
    }
    for name, table in tables.items():
        table.to_csv(folder / name, index=False, float_format="%.6g")
    (folder / "zones.geojson").write_text(json.dumps(_zones()))
    (folder / "axis.geojson").write_text(json.dumps(_axis()))
    for name, text in ANALYSES.items():
        (folder / name).write_text(text.lstrip())
    cli("simulate", "stock", "--out", folder / "simulated", expect=0)


def _longline_records(random):
    """Japan fishes six cells all year, and Chinese Taipei and China two for half of it."""
    japanese = product(["JPN"], YEARS[:3], range(1, 13), (0, 5), (10, 15, 20))
    others = product(["TAI", "CHN"], YEARS[:3], range(1, 7), (5,), (15, 20))
    columns = ["flag", "year", "month", "degrees_east", "degrees_south"]
    records = pd.DataFrame([*japanese, *others], columns=columns)
    records["hooks"] = random.integers(20, 90, len(records)) * 1000
    for species, kg_per_hook in (("BET", 0.3), ("SWO", 0.1)):
        luck = random.lognormal(0, 0.3, len(records))
        records[species] = (records["hooks"] * kg_per_hook * luck).round()
    return records


def _task1(longline, scale):
    """Each flag's annual catch, which is a tenth more than its records show, times `scale`."""
    annual = longline.groupby(["flag", "year"], as_index=False)[["BET", "SWO"]].sum()
    rows = annual.melt(["flag", "year"], var_name="species", value_name="kg")
    table = {
        "FLAG_CODE": rows["flag"],
        "YEAR": rows["year"],
        "SPECIES_CODE": rows["species"],
        "CATCH": rows["kg"] / 1000 * 1.1 * scale,
        "CATCH_UNIT_CODE": "T",
        "GEAR_GROUP_CODE": "LL",
        "STOCK_AREA_CODE": "ATL",
        "CATCH_TYPE_CODE": "C",
    }
    atlantic = pd.DataFrame(table)
    # No effort can be found for this catch, since nobody has filed any in the Mediterranean.
    mediterranean = atlantic.tail(1).assign(FLAG_CODE="MAR", STOCK_AREA_CODE="MED")
    return pd.concat([atlantic, mediterranean])


def _task2(longline):
    """What was filed: nothing by China, and fishing days alone in Chinese Taipei's first year."""
    filed = longline[longline["flag"] != "CHN"]
    days = filed["hooks"] // 2000
    is_taipei = filed["flag"] == "TAI"
    days_alone = is_taipei & (filed["year"] == YEARS[0])
    both_units = is_taipei & ~days_alone
    table = {
        "FLAG_CODE": filed["flag"],
        "GEAR_GROUP_CODE": "LL",
        "YEAR": filed["year"],
        "TIME_PERIOD_CODE": filed["month"],
        "SQUARE_TYPE_CODE": "5x5",
        "QUADRANT_CODE": 2,
        "LAT": filed["degrees_south"],
        "LON": filed["degrees_east"],
        "PRIMARY_EFFORT": days.where(days_alone, filed["hooks"]),
        "PRIMARY_EFFORT_UNIT_CODE": np.where(days_alone, "D.FISH", "NO.HOOKS"),
        "SECONDARY_EFFORT": days.where(both_units),
        "SECONDARY_EFFORT_UNIT_CODE": np.where(both_units, "D.FISH", "--"),
        "DATASET_TYPE_CODE": ".w",
        "CATCH_UNIT_CODE": "KG",
        "BET": filed["BET"],
        "SWO": filed["SWO"],
    }
    good = pd.DataFrame(table)
    # The load warns of the repeated row, and rejects the one in a quadrant that does not exist.
    repeated = good.head(1)
    impossible = good.head(1).assign(QUADRANT_CODE=5)
    return pd.concat([good, repeated, impossible])


def _trawl_days():
    days = pd.date_range(f"{YEARS[0]}-01-01", f"{YEARS[-1]}-12-31")
    return days[days.month.isin(TRAWL_MONTHS)]


def _logbook(random):
    """Shots of five vessels, each aimed at either hake or monkfish."""
    vessel = random.integers(1, 6, SHOTS)
    for_hake = random.random(SHOTS) < vessel / 6
    table = {
        "shot_id": np.arange(1, SHOTS + 1),
        "vessel": [f"V{number}" for number in vessel],
        "date": random.choice(_trawl_days(), SHOTS),
        "time": [f"{hour:02}:00" for hour in random.integers(0, 24, SHOTS)],
        "lon": random.uniform(13.0, 13.9, SHOTS).round(2),
        "lat": random.uniform(-24.9, -23.1, SHOTS).round(2),
        "depth_m": (random.uniform(100, 300, SHOTS) + 80 * for_hake).round(),
        "duration_h": random.uniform(2, 5, SHOTS).round(1),
        "headline_m": random.integers(3, 7, SHOTS),
    }
    shots = pd.DataFrame(table)
    shots["end_lon"] = shots["lon"]
    shots["end_lat"] = shots["lat"] + 0.1
    kg_per_hour = {
        "HKE": np.where(for_hake, 200, 20),
        "MON": np.where(for_hake, 8, 90),
        "KIN": np.where(for_hake, 15, 25),
    }
    for species, rate in kg_per_hour.items():
        # A number of schools, each of some weight, so that some shots catch nothing.
        schools = random.poisson(np.sqrt(rate) / 2)
        luck = random.gamma(schools, 2 / np.sqrt(rate))
        shots[f"kg_{species}"] = (rate * shots["duration_h"] * luck).round()
    # The first is rejected by the load, and the second by an analysis's screening.
    shots.loc[0, "lat"] = -95
    shots.loc[1, "duration_h"] = 30
    return shots


def _market(random):
    """Sales on every third day, at prices that fall as the volume rises."""
    days = _trawl_days()[::3]
    sales = pd.DataFrame(product(days, TRAWL_SPECIES), columns=["date", "species"])
    sales["kg"] = random.lognormal(7, 0.5, len(sales)).round()
    luck = random.lognormal(0, 0.05, len(sales))
    sales["price"] = (30 * sales["kg"] ** -0.3 * luck).round(2)
    return sales


def _tacs():
    tacs = pd.DataFrame(product(YEARS, TRAWL_SPECIES), columns=["year", "species"])
    tacs["tac_t"] = 60 + 5 * np.arange(len(tacs))
    return tacs


def _temperatures():
    points = product((13.0, 13.5, 14.0), (-25.0, -24.5, -24.0, -23.5, -23.0))
    grid = pd.DataFrame(points, columns=["lon", "lat"])
    grid["sst"] = 40 + grid["lat"]
    return grid


def _zones():
    features = []
    for name, south in (("Walvis", -24), ("Conception", -25)):
        ring = [[12, south], [14, south], [14, south + 1], [12, south + 1], [12, south]]
        polygon = {"type": "Polygon", "coordinates": [ring]}
        features.append({"type": "Feature", "properties": {"name": name}, "geometry": polygon})
    return {"type": "FeatureCollection", "features": features}


def _axis():
    line = {"type": "LineString", "coordinates": [[13.6, -25.0], [13.4, -24.0], [13.3, -23.0]]}
    return {"type": "Feature", "properties": {}, "geometry": line}
