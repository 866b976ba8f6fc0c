"""The reference files, against totals that pandas takes from them."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

MAPS = Path(__file__).parents[2] / "examples" / "maps"


@pytest.mark.parametrize(
    ("name", "catches"),
    [
        ("bc_trawl_tows.csv", {"POP": "POP", "LST": "LST"}),
        ("bc_trawl_composition.csv.gz", None),
        ("sps_simulated.csv", {"SPS": "catch_kg"}),
        ("tiger_flathead.csv", {"FLT": "Tiger Flathead_wt"}),
    ],
)
def test_logbook_totals(desk, reference_data, name, catches):
    path = reference_data / "logbook" / name
    own = pd.read_csv(path)
    desk.load("logbook", path, map=MAPS / f"{name.split('.')[0]}.toml")
    totals = "SELECT species, sum(kg) FROM clean.shot_catch WHERE dataset = %s GROUP BY 1"
    columns = catches or {code: code for code in own.columns[4:]}
    assert dict(desk.connection.execute(totals, [desk.dataset]).fetchall()) == pytest.approx(
        {code: own[column].sum() for code, column in columns.items()}
    )
    hours = own["eff"].sum() / 60 if "eff" in own else own.get("Effort", pd.Series()).sum()
    counts = desk.rows("count(*), coalesce(sum(duration_h), 0)", "clean.shot", "1")
    assert counts == [(len(own), pytest.approx(hours))]


# The shots and kilograms of each file, and the one unit that its starter map cannot know.
AS_THEY_COME = {
    "bc_trawl_tows.csv": (9565, 3_497_838, "kg"),
    "datras_hhhl.csv.gz": (402, 115_956, "g"),
    "eflalo.csv.gz": (4539, 96_742_920, "kg"),
    "ers_dca.csv.gz": (19, 404_680, "kg"),
    "fishmod_my_data.csv.gz": (560, 455_942, "kg"),
    "iphc_sets_2021.csv.gz": (232, 83_442, "lb"),
    "qcs_haul.csv.gz": (2751, 586_798, "kg"),
}


def load_as_it_comes(desk, folder, name, **options):
    catch = ["--catch", folder / "qcs_catch.csv.gz"] if name.startswith("qcs") else []
    return desk.load("logbook", folder / name, *catch, **options)


@pytest.mark.parametrize("name", [name for name in AS_THEY_COME if not name.startswith("bc")])
def test_totals_with_the_example_maps(desk, reference_data, name):
    example = MAPS / f"{name.split('.')[0]}.toml"
    load_as_it_comes(desk, reference_data / "logbook", name, map=example.exists() and example)
    shots, kg, _ = AS_THEY_COME[name]
    assert desk.rows("count(*), round(sum(catch_kg))", order="1") == [(shots, kg)]
    query = {
        "qcs": "count(*) FILTER (WHERE catch_kg = 0), sum(species_unweighed)",
        "efl": "count(*) FILTER (WHERE ocean = 'land')",
        "iph": "min((covariates -> 'hooks')::float8) > 250",
    }
    right = {"qcs": (74, 52), "efl": (1,), "iph": (True,)}
    if name[:3] in query:
        assert desk.rows(query[name[:3]], order="1") == [right[name[:3]]]


@pytest.mark.parametrize("name", [name for name in AS_THEY_COME if not name.startswith("eflalo")])
def test_a_starter_map_needs_only_its_units_confirmed(desk, reference_data, name):
    folder = reference_data / "logbook"
    shots, kg, unit = AS_THEY_COME[name]
    starter = load_as_it_comes(desk, folder, name, expect=2).split("\n\n", 1)[1]
    confirmed = starter.replace('# catch_kg = "kg"', f'catch_kg = "{unit}"')
    told = load_as_it_comes(desk, folder, name, map=confirmed)
    assert desk.rows("count(*), round(sum(catch_kg))", order="1") == [(shots, kg)]
    assert "only a covariate" not in told


def test_market_totals(desk, reference_data):
    paths = sorted((reference_data / "market").glob("*.csv"))
    for path in paths:
        desk.load("market", path, map=MAPS / "faroe_market.toml")
    own = pd.concat(map(pd.read_csv, paths))
    assert desk.rows("sum(sales), sum(kg)", "pub.market_day") == [
        (len(own), pytest.approx(own["kg"].sum(), abs=0.01))
    ]


def test_the_contour_ranks_flathead_tows_as_their_authors_did(desk, reference_data):
    tows = reference_data / "logbook" / "tiger_flathead.csv"
    desk.load("logbook", tows, map=MAPS / "tiger_flathead.toml")
    for options in ([], ["--smooth", 25]):
        desk.load("axis", reference_data / "geography" / "se_australia_300m.geojson", *options)
        both = pd.DataFrame(desk.rows("axis_km, covariates -> 'string'"))
        assert abs(both.corr("spearman").iloc[0, 1]) > 0.98


def test_depth_and_temperature_totals(desk, reference_data):
    path = reference_data / "geography" / "atlantic_depth_sst.zip"
    own = gpd.read_file(path)
    desk.load("covariates", path)
    query = """
        SELECT key ->> 'name', sum(value) FROM raw.covariate_value
        JOIN clean.current_slice USING (slice_id) WHERE dataset = %s GROUP BY 1
    """
    totals = dict(desk.connection.execute(query, [desk.dataset]).fetchall())
    assert totals == pytest.approx({name: abs(own[name].sum()) for name in own.columns[2:-1]})
