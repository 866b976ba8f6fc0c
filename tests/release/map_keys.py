"""Describe each key of a `--map` file by what it does to a logbook of one shot."""

from pathlib import Path

LOGBOOK = """\
shot_id,Trip,Haul,Boat,date,time,lon,lat,depth_m,duration_h,distance_nm,zone,Skipper,LOA,kg_HKE,Monk
7,12,3,V1,2016-07-01,12:00,13.30,24.15,200,3,9,East side,Smith,31,50,20
"""
# Every map begins with this, since the latitude has no sign.
UNSIGNED_SOUTH = 'units.lat = "degrees_south"'

# Each map is tried alone, so that a failure names one key. Cases may be added freely,
# but a recorded case must stay as it is: its name leads to the answer that the release gave.
MAPS = {
    "species as a list": 'species = ["Monk"]',
    "species as a table": 'species = {MON = "Monk"}',
    "missing": 'missing = [200, "Smith"]',
    "ignore": 'ignore = ["Skipper"]',
    "time_zone": 'time_zone = "Pacific/Auckland"',
    "columns": """
        columns.vessel = "Boat"
        columns.shot_id = ["Trip", "Haul"]
        columns.length_m = "LOA"
    """,
    "constants": 'constants.vessel = "V9"',
    "codes": 'codes.zone = {"East*" = "10"}',
    "units t, fathom, min, km, degrees_west": """
        units.catch_kg = "t"
        units.depth_m = "fathom"
        units.duration_h = "min"
        units.distance_nm = "km"
        units.lon = "degrees_west"
    """,
    "units lb, ft, s, m, ddmm": """
        units.catch_kg = "lb"
        units.depth_m = "ft"
        units.duration_h = "s"
        units.distance_nm = "m"
        units.lon = "ddmm"
    """,
    "units short_ton, m, day, nm, ddmm_west": """
        units.catch_kg = "short_ton"
        units.depth_m = "m"
        units.duration_h = "day"
        units.distance_nm = "nm"
        units.lon = "ddmm_west"
    """,
}

LOADED_SHOT = """
    SELECT shot_id, vessel, period, zone, covariates,
        round(lon::numeric, 6) AS lon,
        round(lat::numeric, 6) AS lat,
        round(depth_m::numeric, 6) AS depth_m,
        round(duration_h::numeric, 6) AS duration_h,
        round(distance_nm::numeric, 6) AS distance_nm,
        (SELECT jsonb_object_agg(species, round(kg::numeric, 3))
         FROM pub.confidential_shot_catch WHERE dataset = %(dataset)s) AS catches
    FROM pub.confidential_shot WHERE dataset = %(dataset)s
"""


def describe(cli, connection):
    """The shot that each map gives. The files are written in the current folder."""
    Path("one_shot.csv").write_text(LOGBOOK)
    described = {}
    for number, (name, text) in enumerate(MAPS.items()):
        Path("map.toml").write_text(f"{UNSIGNED_SOUTH}\n{text}\n")
        dataset = f"map-{number}"
        finished = cli("load", "logbook", "one_shot.csv", "--map", "map.toml", "--dataset", dataset)
        if finished.code == 0:
            query = f"SELECT to_jsonb(shot) FROM ({LOADED_SHOT}) AS shot"
            (shot,) = connection.execute(query, {"dataset": dataset}).fetchone()
            facts = {"outcome": "loads", **shot}
        else:
            facts = {"outcome": finished.err.strip()}
        described[f"map > {name}"] = facts
    return described
