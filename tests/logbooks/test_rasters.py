"""Covariates from GeoTIFF and NetCDF: a shot takes its own pixel, month and year, or nothing."""

import datetime as dt

import netCDF4
import numpy as np
import pandas as pd
import pytest
import rasterio
from pyproj import CRS, Transformer

from catchgrid_etl.geography.rasters import raster
from catchgrid_etl.geography.rasters.cf_times import step_periods
from catchgrid_etl.geography.rasters.periods import split_period, split_periods

LON = np.arange(178.25, 182, 0.5)
LAT = np.arange(-44.75, -43, 0.5)
DAYS = "days since 2020-01-01"


def netcdf(path, axes, variables, form="NETCDF4"):
    """Each axis is (values, attributes), and each variable (dimensions, values, attributes)."""
    with netCDF4.Dataset(path, "w", format=form) as file:
        everything = {name: ((name,), *axis) for name, axis in axes.items()} | variables
        for name, (dimensions, values, attributes) in everything.items():
            values = np.asarray(values)
            for dimension, size in zip(dimensions, values.shape, strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            fill = attributes.get("_FillValue")
            variable = file.createVariable(name, values.dtype, dimensions, fill_value=fill)
            variable.setncatts({k: v for k, v in attributes.items() if k != "_FillValue"})
            variable.set_auto_maskandscale(False)
            variable[...] = values
    return path


def monthly(path, days, values, units="degC", **options):
    """A file with one value everywhere at each time."""
    axes = {"time": (np.array(days, float), {"units": DAYS}), "lat": (LAT, {}), "lon": (LON, {})}
    maps = np.array(values, float)[:, None, None] * np.ones((len(LAT), len(LON)))
    return netcdf(path, axes, {"sst": (tuple(axes), maps, {"units": units})}, **options)


def geotiff(path, maps, names=(), crs="EPSG:4326", corner=(178, -43, 0.5, 0.5), **options):
    maps = np.asarray(maps)
    count, height, width = maps.shape
    west, north, width_x, height_y = corner
    affine = rasterio.Affine(width_x, 0, west, 0, -height_y, north)
    shape = {"count": count, "height": height, "width": width, "dtype": maps.dtype}
    with rasterio.open(path, "w", crs=crs, transform=affine, **shape, **options) as file:
        file.write(maps)
        if names:
            file.descriptions = names
    return path


def load_shots(desk, dates, lon=179.1, lat=-44.1):
    shots = pd.DataFrame({"date": dates, "lon": lon, "lat": lat, "kg_COD": 1})
    return desk.load("logbook", shots.assign(shot_id=shots.index).to_csv(index=False))


@pytest.mark.parametrize("seed", range(4))
def test_a_shot_takes_its_own_pixel_and_month_however_the_file_is_laid_out(desk, seed, capfd):
    rng = np.random.default_rng(seed)
    packed = rng.integers(-9000, 9000, (14, len(LAT), len(LON)), np.int16)
    packed[rng.random(packed.shape) < 0.1] = -32767
    firsts = pd.date_range("2020-01-01", periods=14, freq="MS")
    lon = (LON + 180) % 360 - 180 if seed % 2 else LON
    columns = np.argsort(lon)
    rows = np.arange(len(LAT))[:: -1 if seed > 1 else 1]
    axes = {
        "t": ((firsts - firsts[0]).days * 24.0, {"units": "hours since 2020-01-01 00:00:00"}),
        "j": (LAT[rows].astype("f4"), {"units": "degrees_north"}),
        "i": (lon[columns].astype("f4"), {"units": "degrees_east"}),
    }
    order = rng.permutation(3)
    packing = {"scale_factor": np.float32(0.001), "add_offset": 15.0, "_FillValue": -32767}
    packing["valid_range"] = np.array([-5.0, 40.0], "f4")
    values = packed[:, rows][:, :, columns].transpose(order)
    variable = (tuple(np.array(list(axes))[order]), values, packing)
    path = netcdf(desk.folder / "any name.dat", axes, {"SST": variable})

    month, row, column = (rng.integers(-1, size + 1, 300) for size in packed.shape)
    dates = [dt.date(2020 + m // 12, m % 12 + 1, rng.integers(1, 29)) for m in month]
    east = 178 + (column + rng.choice([0, 0.3, 0.99], 300)) / 2
    north = -45 + (row + rng.choice([0, 0.5, 0.99], 300)) / 2
    desk.load("covariates", path)
    assert "sst is blank for" in load_shots(desk, dates, (east + 180) % 360 - 180, north)
    padded = np.pad(packed, 1, constant_values=-32767)[month + 1, row + 1, column + 1]
    expected = [None if each == -32767 else 15 + each / 1000 for each in padded.tolist()]
    assert desk.column("mapped -> 'sst'") == pytest.approx(expected)
    assert capfd.readouterr().err == ""


def test_files_of_other_times_add_up_and_a_gap_stays_blank(desk):
    load_shots(desk, ["2020-01-05", "2020-02-05", "2020-03-05", "2021-01-05"])
    desk.load("covariates", geotiff(desk.folder / "sst.tif", np.full((1, 4, 8), 5.0)))
    told = desk.load("covariates", monthly(desk.folder / "a.nc", [0, 10, 70], [10, 12, 13]))
    assert "no values for 2020-02" in told
    assert "blank for 2 of 4 shots, in 2020-2021" in told
    assert desk.column("mapped -> 'sst'") == [11, None, 13, None]
    told = desk.load("covariates", monthly(desk.folder / "b.nc", [370], [288], units="K"))
    assert "different units" in told
    assert desk.column("mapped -> 'sst'") == [11, None, 13, 288]
    assert set(desk.column("value", "pub.covariate_grid")) == {104}
    desk.undo()
    desk.undo(1)
    assert desk.column("mapped -> 'sst'") == [5] * 4


@pytest.mark.parametrize(
    ("times", "units", "calendar", "bounds", "periods"),
    [
        ([59, 60], DAYS, "standard", None, "2020-02 2020-03"),
        ([58, 59], DAYS, "noleap", None, "2020-02 2020-03"),
        ([359, 360], DAYS, "360_day", None, "2020-12 2021-01"),
        ([0.5, 12.5, 13.5], "months since 1960-01-01", "standard", None, "1960-01 1961-01 1961-02"),
        ([182, 547], DAYS, "standard", None, "2020 2021"),
        ([167, 532], DAYS, "standard", None, "2020-06 2021-06"),
        ([15, 45], "days since 0001-01-01", "standard", None, "January February"),
        ([366, 1096], "hour since 0000-01-01 00:00:00", "standard", None, "January February"),
        ([31, 60], DAYS, "standard", [[0, 31], [31, 60]], "2020-01 2020-02"),
        ([182], DAYS, "standard", [[0, 366]], "2020"),
        ([15], DAYS, "standard", [[-31, 60]], "2019-12 2020-01 2020-02"),
        ([900], DAYS, "standard", [[0, 1827]], "all time"),
    ],
)
@pytest.mark.filterwarnings("ignore::cftime.CFWarning")
def test_time_axes(times, units, calendar, bounds, periods):
    bounds = bounds and np.array(bounds, float)
    steps = step_periods("f", np.array(times, float), units, calendar, bounds)
    assert " ".join(str(period) for step in steps for period in step) == periods


@pytest.mark.parametrize(
    ("label", "name", "period"),
    [
        ("sst_2020-01", "sst", "2020-01"),
        ("X2020.11.15", "", "2020-11"),
        ("chl.202012", "chl", "2020-12"),
        ("sst 2020 3", "sst", "2020-03"),
        ("SST Mar 2020", "sst", "2020-03"),
        ("sst_03_2020", "sst", "2020-03"),
        ("sst2019", "sst", "2019"),
        ("sst_jul", "sst", "July"),
        ("month_12", "", "December"),
        ("gebco_2023", "gebco_2023", "all time"),
        ("mean_1991_2020", "mean_1991_2020", "all time"),
        ("marine_heat", "marine_heat", "all time"),
    ],
)
def test_periods_in_names(label, name, period):
    assert tuple(map(str, split_period(label))) == (name, period)


def test_depth_levels_a_climatology_and_what_is_left_out(desk):
    time = ([15.0, 45.0], {"units": DAYS, "climatology": "span"})
    axes = {"time": time, "lev": ([200.0, 100, 5], {"positive": "down"}), "lat": (LAT, {})}
    axes["lon"] = (LON, {})
    values = np.ones((2, 3, 4, 8)) * np.array([np.nan, 8, 14])[:, None, None]
    values[1] += 1
    variables = {
        "temp": (tuple(axes), values, {}),
        "runs": (("member", "lat", "lon"), values[0], {}),
        "span": (("time", "ends"), [[0.0, 397], [31, 425]], {}),
    }
    assert "left out runs" in desk.load("covariates", netcdf(desk.folder / "t.nc", axes, variables))
    load_shots(desk, ["1990-02-01", "1990-03-01"])
    assert desk.column("mapped") == [{"temp_surface": 15, "temp_bottom": 9}, {}]


def test_geotiff_bands_go_by_their_names_and_codes_are_named(desk):
    maps = np.random.default_rng(1).integers(100, 200, (3, 4, 8)).astype("f4")
    maps[:, 0, 0] = [-1, -999.9, 150]
    path = geotiff(desk.folder / "x.tif", maps, ["sst_2020-01", "sst_2020-02", "slope"], nodata=-1)
    assert "-999.9 lies far from the rest of sst" in desk.load("covariates", path)
    load_shots(desk, ["2020-01-09", "2020-02-09"] * 2, [178.1, 178.1, -178.1, -178.1], -43.1)
    assert desk.column("mapped -> 'sst'") == [None, None, maps[0, 0, 7], maps[1, 0, 7]]
    cells = {
        (x, y): v
        for x, y, n, v in desk.rows("lon, lat, name, value", "pub.covariate_grid")
        if n == "slope"
    }
    assert cells[179.5, -44.5] == pytest.approx(maps[2, 2:, 2:4].mean())
    assert cells[-177.5, -42.5] == pytest.approx(maps[2, :, 4:].mean())


def test_a_scaled_chart_gives_depths_and_within_reaches_over_its_coast(desk):
    heights = np.array([[[30, -10, -20, -40]]], np.int16)
    path = geotiff(desk.folder / "depth_m.tif", heights)
    with rasterio.open(path, "r+") as file:
        file.scales, file.offsets = [10], [-5]
    load_shots(desk, ["2020-01-01"] * 2, [178.2, 179.2], -43.2)
    desk.load("covariates", path)
    assert desk.column("depth_m") == [None, 205]
    desk.load("covariates", path, "--within", 50)
    assert desk.column("depth_m") == [105, 205]


@pytest.mark.parametrize("form", ["tif", "nc", "curved"])
def test_a_projected_grid(desk, form):
    rng = np.random.default_rng(2)
    values = rng.uniform(5, 20, (20, 30)).round(2)
    x = 2_000_000 + 10_000 * (np.arange(30) + 0.5)
    y = 5_300_000 - 10_000 * (np.arange(20) + 0.5)
    to_degrees = Transformer.from_crs(2193, 4326, always_xy=True).transform
    path = desk.folder / f"sst.{form}"
    if form == "tif":
        geotiff(path, [values], crs="EPSG:2193", corner=(2_000_000, 5_300_000, 10_000, 10_000))
    elif form == "nc":
        axes = {"y": (y / 1000, {"units": "km"}), "x": (x / 1000, {"units": "km"})}
        sst = (("y", "x"), values, {"grid_mapping": "crs"})
        netcdf(path, axes, {"sst": sst, "crs": ((), 0, CRS(2193).to_cf())})
    else:
        lon, lat = to_degrees(*np.meshgrid(x, y))
        grids = {"nav_lon": lon, "nav_lat": lat, "sst": values}
        netcdf(path, {}, {name: (("j", "i"), grid, {}) for name, grid in grids.items()})
    desk.load("covariates", path)
    row, column = rng.integers(0, 20, 50), rng.integers(0, 30, 50)
    east, north = rng.uniform(-4900, 4900, (2, 50))
    lon, lat = to_degrees(np.r_[x[column] + east, x[0] - 8000], np.r_[y[row] + north, y[5]])
    load_shots(desk, ["2020-01-01"] * 51, lon, lat)
    assert desk.column("mapped -> 'sst'") == [*values[row, column], None]


def test_rasters_that_cannot_be_read_right_are_refused(desk, monkeypatch, capfd):
    folder = desk.folder
    maps = np.ones((12, 4, 8))
    refused = [
        (geotiff(folder / "sst_2020.tif", maps), "what band 2 holds"),
        (geotiff(folder / "b.tif", maps[:1], crs=None, corner=(5e5, 5e6, 100, 100)), "--crs"),
        (geotiff(folder / "c.tif", maps[:2], ["a_2020", "a_2020-01"]), "mixes kinds of period"),
    ]
    whole = [
        monthly(folder / f"{form}.nc", [0, 40], [1, 2], form=form)
        for form in ("NETCDF4", "NETCDF3_CLASSIC")
    ]
    whole.append(geotiff(folder / "d.tif", maps[:1]))
    refused += [(desk.file(path.read_bytes()[:-40], path.suffix), "truncated") for path in whole]
    for path, told in refused:
        assert told in desk.load("covariates", path, expect=2)
    monkeypatch.setattr(raster, "MOST_PIXELS", 31)
    for path in whole:
        assert "limits" in desk.load("covariates", path, expect=2)
    assert capfd.readouterr().err == ""


def test_a_code_in_a_table_of_covariates_is_named_and_blank(desk):
    table = pd.DataFrame({"lon": LON[:5], "lat": -44.1, "sst": [12, 13.5, -999, 14, 11]})
    told = desk.load("covariates", desk.file(table.to_parquet(), ".parquet"), "--within", 20)
    assert "-999 lies far from the rest of sst" in told
    load_shots(desk, ["2020-01-01"] * 2, [179.25, 179.75])
    assert desk.column("mapped -> 'sst'") == [None, 14]


@pytest.mark.parametrize(
    ("label", "periods"),
    [
        ("sst_mars_2019", "2019-03"),
        ("sst Août 2019", "2019-08"),
        ("sst_2019_Q1", "2019-01 2019-02 2019-03"),
        ("sst_2019q4", "2019-10 2019-11 2019-12"),
        ("sst_q2", "April May June"),
        ("sst_2019060", "2019-03"),
        ("sst_20190602019090", "2019-03"),
        ("sst_20190602120000", "2019-06"),
    ],
)
def test_other_ways_to_name_a_period(label, periods):
    rest, found = split_periods(label)
    assert (rest, " ".join(map(str, found))) == ("sst", periods)


def test_the_same_bytes_under_another_months_name_are_another_map(desk):
    load_shots(desk, ["2019-03-15", "2019-12-31", "2019-05-01", "2019-08-01"])
    for name in ("ice_2019-03", "ice_2019-12", "ice_2019_Q2"):
        path = geotiff(desk.folder / f"{name}.tif", np.zeros((1, 4, 8)))
        desk.load("covariates", path)
    assert desk.column("mapped -> 'ice'") == [0, 0, 0, None]
    assert "already loaded" in desk.load("covariates", path)
    assert "covariate-period-guessed" not in desk.warnings()


def one_map(path, name="sst", units="", **stated):
    axes = {"lat": (LAT, {}), "lon": (LON, {})}
    netcdf(path, axes, {name: (tuple(axes), np.full((4, 8), 100.0), {"units": units})})
    with netCDF4.Dataset(path, "a") as file:
        file.setncatts(stated)
    return path


MARCHES = {"time_coverage_start": "2003-03-01", "time_coverage_end": "2021-03-31"}


def test_a_climatology_by_its_attributes_serves_only_its_month(desk):
    load_shots(desk, ["2019-03-15", "2019-12-31"])
    path = one_map(desk.folder / "k.nc", temporal_range="monthly climatology", **MARCHES)
    desk.load("covariates", path)
    assert desk.column("mapped -> 'sst'") == [100, None]


def test_a_map_that_may_be_of_a_part_of_the_year_is_warned_of(new_desk, tmp_path):
    is_doubtful = {
        one_map(tmp_path / "k.nc", **MARCHES): True,
        one_map(tmp_path / "sst_summer_2019.nc"): True,
        geotiff(tmp_path / "tavg_03.tif", np.ones((1, 4, 8))): True,
        geotiff(tmp_path / "temp_2000m_1991_2020.tif", np.ones((1, 4, 8))): False,
        monthly(tmp_path / "sst.nc", [0, 366], [1, 2]): True,
        monthly(tmp_path / "sst_annual.nc", [0, 366], [1, 2]): False,
    }
    for path, expected in is_doubtful.items():
        desk = new_desk()
        desk.load("covariates", path)
        assert ("covariate-period-guessed" in desk.warnings()) == expected, path.name


def test_a_depth_in_another_unit_is_converted_or_refused(desk):
    load_shots(desk, ["2019-03-15"])
    desk.load("covariates", one_map(desk.folder / "a.nc", "depth_m", "fathoms"))
    assert desk.column("mapped -> 'depth_m'") == pytest.approx([182.88])
    told = desk.load("covariates", one_map(desk.folder / "b.nc", "depth_m", "dbar"), expect=2)
    assert "dbar" in told
