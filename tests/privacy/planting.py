"""A fishery with a marked name in every place that can hold one.

Each mark starts with MARK, and goes on to say where it was planted.
"""

import numpy as np
import pandas as pd

from tests.release import inputs

MARK = "qzx"
# A licence number is as good as a name.
MARKED_NUMBER = 9731864
LOGBOOK = "Qzxfile trip.csv"
# The only year in which one vessel alone fished.
LONE_YEAR = inputs.YEARS[0]

MAP = """
# Qzxcomment
ignore = ["Qzxignored"]
[columns]
vessel = "Qzxheader boat"
qzxrenamed = "headline_m"
[constants]
qzxconstant = "Qzxconstantvalue"
[codes.vessel]
"Qzxvessel 5" = "Qzxrecoded"
[where]
qzxactivity = ["Qzxfishing"]
[derived]
qzxderived = "duration_h * 2"
"""

CPUE = 'kind = "cpue"\ndataset = "trawl"\nspecies = "HKE"\nfamily = "lognormal"\n'
ANALYSES = {
    "effort": 'kind = "effdis"\ngear = "LL"\nspecies = ["BET", "SWO"]',
    "prices": inputs.ANALYSES["market.toml"],
    "levels": f"""{CPUE}
        formula = '''factor(year) + factor(vessel) + factor(skipper) + factor(zone) + season
            + factor(`Qzxcolumn Größe`) + s(qzxrenamed, k=4, bs="cc") + factor(licence)
            + I(licence == {MARKED_NUMBER + 1}):depth_m'''
        knots = {{ qzxrenamed = [2, 7] }}
        effort = "qzxderived"
        retrospective = 1
        areas = ["Qzxzone 0", "Qzxzone 1", "Qzxzone absent"]
        stepwise = {{ candidates = ["partner", "qzxnumber"], threshold = 0 }}
        targeting = {{ method = "pca", axes = 1 }}
        [screening]
        require = ["qzxconstant"]
        keep = [
            {{ column = "vessel", exclude = ["Qzxvessel 9", "Qzxabsent"] }},
            {{ column = "shot_id", exclude = ["Qzxshot7"] }},
            {{ column = "trip", exclude = ["Qzxtrip 3"] }},
            {{ column = "skipper", exclude = ["Qzxskipper O'Neil (2)", "Qzxnobody"] }},
            {{ column = "Licence", exclude = [{MARKED_NUMBER + 5}] }},
            {{ column = "Qzxnumber", min = -9 }},
        ]
    """,
    "by-area": f"""{CPUE}
        formula = "factor(year) * season + lat + qzxnumber"
        retrospective = 0
        area_weighting = {{ cell_deg = 0.5, habitat = ["qzxnumber"] }}
        adjust = {{ creep_pct = 1 }}
    """,
    "fields": f"""{CPUE.replace("lognormal", "tweedie")}
        formula = "factor(year) + factor(skipper)"
        effort = "qzxderived"
        retrospective = 0
        fields = {{ knots = 20, spatiotemporal = "iid" }}
    """,
    "one-vessel": f"""{CPUE}
        retrospective = 0
        screening.keep = [{{ column = "vessel", values = ["Qzxvessel 2"] }}]
    """,
    "Qzxvessel-3 alone": f"{CPUE}retrospective = 0",
    "mixture": inputs.ANALYSES["targeting.toml"].replace("[1, 2]", "[2]")
    + 'effort = "qzxderived"\nscreening.keep = [{ column = "partner", exclude = ["Qzxabsent"] }]',
    "hake-stock": inputs.ANALYSES["stock.toml"]
    .replace("[0.6, 0.8]", "0.7")
    .replace("min_sd = 0.1", 'min_sd = 0.1, analysis = "levels"')
    + '[[procedures]]\nname = "trend"\nrule = "trend"\nindex_years = 30\n',
}
FAILING = {
    "misspelt": f'{CPUE}formula = "factor(year) + qzxmisspelt"',
    "misplaced": CPUE.replace("trawl", "Qzxvessel 4"),
}
LOADS = [
    ["task1", "task1.csv"],
    ["task2", "task2.csv"],
    ["areas", "zones.geojson", "--layer", "zones", "--name-field", "name"],
    ["axis", "axis.geojson", "--dataset", "trawl"],
    ["covariates", "sst.csv", "--dataset", "trawl"],
    ["logbook", LOGBOOK, "--dataset", "trawl", "--map", "Qzxmap.toml"],
    ["market", "Qzxsales.csv", "--dataset", "trawl"],
    ["tac", "tac.csv", "--dataset", "trawl"],
    ["stock", "simulated/stock", "--dataset", "hake"],
    # A dataset that is named after one of its vessels.
    ["logbook", LOGBOOK, "--dataset", "qzxvessel_1", "--map", "Qzxmap.toml"],
    ["market", "Qzxsales.csv", "--dataset", "qzxvessel_1"],
    ["tac", "tac.csv", "--dataset", "qzxvessel_1"],
    ["axis", "axis.geojson", "--dataset", "qzxvessel_1"],
    ["covariates", "sst.csv", "--dataset", "qzxvessel_1"],
]
# This comes after the runs, and makes them stale.
LATE_LOAD = ["logbook", "Qzxlate.csv", "--dataset", "trawl"]


def write_files(folder, cli):
    inputs.write_inputs(folder, cli)
    _marked(pd.read_csv(folder / "logbook.csv")).to_csv(folder / LOGBOOK, index=False)
    (folder / "Qzxmap.toml").write_text(MAP, "utf-8")
    late = "vessel,date,lon,lat,kg_HKE,kg_Qzxspecies\nQzxnewcomer,2008-09-01,13.5,-24.5,777,1\n"
    (folder / "Qzxlate.csv").write_text(late)
    sales = pd.read_csv(folder / "market.csv").astype({"kg": object}).assign(boat="Qzxseller")
    sales.loc[0, "kg"] = "Qzxsale"
    sales.to_csv(folder / "Qzxsales.csv", index=False)
    for name, text in (ANALYSES | FAILING).items():
        (folder / f"{name}.toml").write_text(text, "utf-8")


def _marked(shots):
    random = np.random.default_rng(2)

    def drawn(mark, count):
        return [f"{mark} {number}" for number in random.integers(0, count, len(shots))]

    number = shots.pop("vessel").str[1].mask(shots["date"].str.startswith(str(LONE_YEAR)), "1")
    shots["Qzxheader boat"] = "Qzxvessel " + number
    shots["shot_id"] = "Qzxshot" + shots["shot_id"].astype(str)
    shots["trip"] = drawn("Qzxtrip", 30)
    # Every vessel has each of these, so that no count of vessels withholds them.
    shots["skipper"] = drawn("Qzxskipper", 3)
    shots["partner"] = drawn("Qzxpartner", 3)
    shots["zone"] = drawn("Qzxzone", 2)
    shots["Qzxcolumn Größe"] = drawn("Qzxvalue", 2)
    shots["season"] = random.choice(["Qzxusual", "Qzxrare"], len(shots), p=[0.92, 0.08])
    shots["licence"] = MARKED_NUMBER + random.integers(0, 3, len(shots))
    shots["Qzxnumber"] = random.normal(size=len(shots)).round(2)
    shots["Qzxignored"] = "Qzxunread"
    shots["qzxactivity"] = ["Qzxsteaming" if row == 5 else "Qzxfishing" for row in shots.index]
    shots["kg_KIN"] = shots["kg_KIN"].astype(object).mask(shots.index == 6, "Qzxbadcell")
    return shots
