import datetime as dt
import tomllib

import numpy as np
import pandas as pd
import pytest


def days(desk):
    return desk.rows("kg, price, sales", "pub.market_day", "date, species")


def test_a_days_price_is_weighted_by_weight_and_ignores_prices_below_zero(desk):
    rows = "2008-01-01,FLT,30,2\n2008-01-01 09:30,FLT,10,6\n2008-01-01,FLT,5,-1\n"
    assert "no price above zero" in desk.load("market", "date,species,kg,price\n" + rows)
    assert desk.warnings() == {"sales-without-price": (1, 1 / 3, [2008])}
    assert days(desk) == [(45, 3, 3)]
    assert desk.column("date", "pub.market_day") == [dt.date(2008, 1, 1)]


def test_value_stands_in_for_price(desk):
    desk.load("market", "date,species,kg,value\n2008-01-01,FLT,30,60\n2008-01-02,FLT,0,0\n")
    assert days(desk) == [(30, 2, 1), (0, None, 1)]


def test_pounds_change_both_weight_and_price(desk):
    sale = "date,species,kg,price\n2008-01-01,FLT,100,1\n"
    desk.load("market", sale, map='units = {kg = "lb", price = "lb"}')
    assert days(desk) == [(pytest.approx(45.359237), pytest.approx(2.2046226), 1)]


def test_a_stray_thousands_point_is_named_and_a_map_mends_it(desk):
    sales = desk.file("date,species,kg,value,price\n2024-08-19,COD,2.191,43820.00,20.00\n")
    assert "1,000 times" in desk.load("market", sales)
    assert days(desk) == [(2.191, 20, 1)]
    desk.load("market", sales, map='ignore = ["kg"]')
    assert days(desk) == [(2191, 20, 1)]


def test_a_short_row_is_kept_only_if_its_sum_works_out(desk):
    sound = "2024-01-01,COD,1,2,2,2,2\n" * 30
    short = "2024-01-02,COD,40,800,20,30\n2024-01-03,COD,800,20,30,10\n"
    desk.load("market", "date,species,kg,value,price,most,least\n" + short + sound)
    assert days(desk) == [(30, 2, 30), (40, 20, 1)]
    assert desk.rows("rows_read, rows_rejected", "pub.loads") == [(32, 1)]


def test_a_market_file_gets_a_starter_map(desk):
    told = desk.load("market", "date,type,kg,avg price\n2024-01-01,COD,1,2\n", expect=2)
    columns = tomllib.loads(told.split("\n\n", 1)[1])["columns"]
    assert (columns["species"], columns["price"]) == ("type", "avg price")


def test_tacs_take_seasons_and_kilograms_and_count_a_repeat_once(desk):
    rows = "2008/09,FLT,2500\n2008/09,FLT,2500\n2009-2010,FLT,0\n"
    in_kg = 'columns = {year = "season", tac_t = "quota"}\nunits.tac_t = "kg"'
    desk.load("tac", "season,species,quota\n" + rows, map=in_kg)
    assert desk.rows("year, tac_t", "pub.tac") == [(2008, 2.5), (2009, 0)]


def run_market(desk):
    analysis = f'kind = "market"\nname = "{desk.dataset}"\ndataset = "{desk.dataset}"'
    desk.cli("run", desk.file(analysis, ".toml"), "--jobs", 1, expect=0)
    prices = "SELECT date::text, expected_price, basis FROM pub.market_price WHERE analysis = %s"
    checks = "SELECT code, share, years FROM pub.checks WHERE analysis = %s AND NOT passed"
    return [
        {key: rest for key, *rest in desk.connection.execute(query, [desk.dataset])}
        for query in (prices, checks)
    ]


def test_monthly_and_annual_prices_hold_for_their_periods_and_gaps_are_named(desk):
    rows = "2020,1,COD,500,1000\n2020,3,COD,500,4000\n2020,3,Total,500,4000\n"
    assert "2020-02-01 to 2020-02-29" in desk.load("market", "year,month,species,kg,value\n" + rows)
    told = desk.load("market", "year,species,kg,price\n2022,COD,10,5\n")
    assert "2020-04-01 to 2021-12-31" in told
    assert desk.rows("date::text, last_date::text, kg, price", "pub.market_day") == [
        ("2020-01-01", "2020-01-31", 500, 2),
        ("2020-03-01", "2020-03-31", 500, 8),
        ("2022-01-01", "2022-12-31", 10, 5),
    ]
    prices, warnings = run_market(desk)
    assert prices["2020-01-31"] == [pytest.approx(2), "month"]
    assert prices["2020-02-15"] == [pytest.approx(4), "gap"]
    assert prices["2022-12-31"] == [pytest.approx(5), "year"]
    assert warnings["price-gap"] == [pytest.approx((29 + 640) / 1096), [2020, 2021]]
    assert warnings.keys() == {"price-gap", "sales-gap", "no-daily-prices"}
    desk.cli("report", desk.dataset, "--out", desk.folder / "report.html", expect=0)


def test_daily_prices_are_modelled_beside_coarser_ones(desk):
    dates = [*pd.date_range("2021-01-01", "2021-02-28"), *pd.date_range("2021-06-01", periods=9)]
    sales = pd.DataFrame({"date": dates, "species": "COD", "kg": 100 + np.arange(68) % 5})
    desk.load("market", sales.assign(price=3 + np.arange(68) % 2 / 10).to_csv(index=False))
    desk.load("market", "year,species,kg,price\n2020,COD,10,50\n")
    prices, warnings = run_market(desk)
    assert prices["2020-12-31"] == [pytest.approx(50), "year"]
    assert prices["2021-01-01"] == [pytest.approx(3.05, abs=0.02), "day"]
    assert sum(basis == "gap" for _, basis in prices.values()) == 92
    assert "price-gap" in warnings
    assert "no-daily-prices" not in warnings


def dated_sales(dates, species="COD"):
    prices = 1 + np.arange(len(dates)) % 12
    return pd.DataFrame({"date": dates, "species": species, "kg": 1000, "price": prices})


def test_monthly_prices_under_a_date_are_not_smoothed(desk):
    sales = dated_sales(pd.date_range("2018-01-01", periods=36, freq="MS")).to_csv(index=False)
    desk.load("market", sales, map='sales_by = "day"')
    assert "sparse-daily-prices" in run_market(desk)[1]
    assert "one date a month" in desk.load("market", sales)
    assert sum(desk.column("kg", "pub.market_day")) == 36_000
    prices, _ = run_market(desk)
    assert prices["2019-01-01"] == prices["2019-01-31"] == [pytest.approx(1), "month"]


@pytest.mark.parametrize(
    ("dates", "first_span"),
    [
        (["2018-01-15", "2018-02-15", "2018-03-15"], ("2018-01-01", "2018-01-31")),
        (["2018-01-31", "2018-02-28", "2018-04-30"], ("2018-01-01", "2018-01-31")),
        (pd.date_range("2018-01-01", periods=8, freq="BME"), ("2018-01-01", "2018-01-31")),
        (["2018-12-31", "2019-12-31", "2020-12-31"], ("2018-01-01", "2018-12-31")),
        (["2018-01-09", "2018-02-20", "2018-03-02"], ("2018-01-09", "2018-01-09")),
        (pd.date_range("2018-01-01", periods=9, freq="7D"), ("2018-01-01", "2018-01-01")),
    ],
)
def test_the_spacing_of_dates_gives_their_period(desk, dates, first_span):
    desk.load("market", dated_sales(dates).to_csv(index=False))
    assert desk.rows("date::text, last_date::text", "pub.market_day")[0] == first_span


def test_a_series_may_turn_from_monthly_to_daily_beside_a_rare_species(desk):
    months = pd.date_range("2018-01-01", periods=12, freq="MS")
    cod = dated_sales([*months, *pd.date_range("2019-01-01", periods=5)])
    desk.load("market", pd.concat([cod, dated_sales(months[:3], "HAL")]).to_csv(index=False))
    n_days = desk.rows("species, last_date - date + 1", "pub.market_day")
    assert sum(n for species, n in n_days if species == "COD") == 365 + 5
    assert sum(n for species, n in n_days if species == "HAL") == 3


def test_a_year_and_month_may_share_a_column(desk):
    months = ("2020-01", "202002", "Mar 2020", "04/2020", "2020M05")
    desk.load("market", "year_month,species,kg,price\n" + "".join(f"{m},A,1,2\n" for m in months))
    assert desk.column("date", "pub.market_day") == [dt.date(2020, m, 1) for m in range(1, 6)]


@pytest.mark.parametrize(("header", "value"), [("Dato", "2020-03-15"), ("mes", "3")])
def test_sales_are_not_made_annual_while_a_column_dates_them(desk, header, value):
    sales = f"year,{header},species,kg,price\n2020,{value},COD,1,2\n"
    assert f'= "{header}" under [columns]' in desk.load("market", sales, expect=2)


def by_area(areas):
    return "year,species,area,tac_t\n" + "".join(f"2024,COD,{row}\n" for row in areas.split(";"))


@pytest.mark.parametrize(
    ("areas", "tac_t", "warnings"),
    [
        ("W,500;C,500;c,500", 1000, ""),
        ("W,10;C,25;W/C (subtotal),35;E,7;Total,42", 42, ""),
        ("W,10;C,25;Subtotal,35;E,7", 42, ""),
        ("W and C,35;W (610),10;C,25;E,7", 42, ""),
        ("W/C combined,35;E,7", 42, ""),
        ("W,10;C,25;,35", 35, ""),
        ("W,10;E,32;N,25;S,7;All areas,42", 42, ""),
        ("W,10;C,25;Total,50", 50, "tac-total-differs"),
        ("W,10;Subtotal,35", 10, "tac-total-differs"),
        ("W,6121;C,15442;GOA,21563", 21563, "tac-total-inferred"),
        ("W,10;C,25;E,35", 70, "tac-like-subtotal"),
        ("A,1100;B,2300;Totaal,3500", 3500, "tac-total-differs"),
        ("A,1100;B,2300;Suma,3500", 3500, "tac-total-differs"),
        ("A,1100;B,2300;Jamii,3500", 6900, "tac-like-subtotal"),
        ("A,11;B,23;Zwischensumme,34;C,5;D,7;Zwischensumme,12;Insgesamt,46", 46, ""),
        ("A,20;B,30;ИТОГО:,50", 50, ""),
        ("A,11;B,23;小計,34;C,5;合計,39", 39, ""),
        ("Sumba,110;Baie de Somme,230;All other areas,57", 397, ""),
        ("North,1100;of which Norwegian waters,230;Skagerrak,57", 1157, ""),
        ("VII,1100;VII (dont VIIa),230;VIII including VIIIc,57", 1157, ""),
        ("A,11;B,23;Total North,34;C,6;D,9;Total South,15;Grand total,49", 49, ""),
        ("A,11;B,23;Total North,34;C,6;D,9;Total South,15", 49, ""),
        ("Total North,34;Total South,12;Total général,46", 46, ""),
        ("A,110;B,230;Total North,340;South,57", 397, ""),
    ],
)
def test_areas_add_up_and_their_totals_do_not(desk, areas, tac_t, warnings):
    desk.load("tac", by_area(areas) + "2024,Total,,999\n")
    assert desk.column("tac_t", "pub.tac") == [tac_t]
    assert " ".join(desk.warnings()) == warnings


def test_totals_in_the_column_of_species_are_no_species(desk):
    rows = "COD,W,110;COD,C,230;COD Total,,340;HAD,W,50;Total HAD,,50;ALL,,9;Total général,,399"
    desk.load("tac", "species,area,tac_t\n" + rows.replace(";", "\n"), map="constants.year = 2024")
    assert desk.rows("species, tac_t", "pub.tac") == [("ALL", 9), ("COD", 340), ("HAD", 50)]
    assert not desk.warnings()


@pytest.mark.parametrize(("all_t", "tacs_t"), [(30, [10, 20]), (90, [90, 10, 20])])
def test_a_species_called_all_is_a_total_only_by_its_figures(desk, all_t, tacs_t):
    desk.load("tac", f"year,species,tac_t\n2024,ALL,{all_t}\n2024,COD,10\n2024,HAD,20\n")
    assert [t for _, t in desk.rows("species, tac_t", "pub.tac")] == tacs_t
    assert ("total-counted-as-species" in desk.warnings()) == (90 in tacs_t)


@pytest.mark.parametrize(
    ("ports", "kg", "warnings"),
    [
        ("Vigo,700;Burela,300;Total,1000", 1000, ""),
        ("Total,1000", 1000, ""),
        ("Vigo,700;Burela,300;Total Galicia,1000;Gijón,50;Total general,1050", 1050, ""),
        ("Brest,700;dont criée,300;Sète,50", 750, ""),
        ("Vigo,700;Burela,300;I alt,1200", 1200, "sales-total-differs"),
        ("Vigo,700;Burela,300;Galicia,1000", 1000, "sales-total-inferred"),
        ("Vigo,500;Burela,500", 1000, ""),
        ("Large,700;All,300", 1000, ""),
    ],
)
def test_ports_add_up_and_their_totals_do_not(desk, ports, kg, warnings):
    rows = [f"2020,{month},COD,2,{port}\n" for month in (1, 2, 3) for port in ports.split(";")]
    desk.load("market", "year,month,species,price,port,kg\n" + "".join(rows))
    assert desk.column("kg", "pub.market_day") == [kg] * 3
    assert " ".join(desk.warnings()) == warnings


def test_a_total_of_grades_is_not_added_when_a_map_joins_them(desk):
    rows = "2020,Cod 1,30,2\n2020,Cod 2,10,6\n2020,Cod total,40,3\n"
    desk.load("market", "year,species,kg,price\n" + rows, map='codes.species."Cod*" = "COD"')
    assert days(desk) == [(40, 3, 2)]


def test_the_totals_of_two_regions_are_not_taken_for_one(desk):
    assert "several totals" in desk.load("tac", by_area("West total,5;East total,5"), expect=2)


def test_equal_tacs_that_another_column_tells_apart_need_the_users_say(desk):
    tacs = desk.file("year,species,fleet,tac_t\n2024,COD,trawl,500\n2024,COD,line,500\n")
    assert 'area = ["fleet"]' in desk.load("tac", tacs, expect=2)
    desk.load("tac", tacs, map='columns.area = ["fleet"]')
    assert desk.column("tac_t", "pub.tac") == [1000]


def test_a_tac_that_adds_to_one_or_replaces_other_areas_is_warned_of(desk):
    desk.load("tac", by_area("W,10;C,25"))
    assert "warning" not in desk.load("tac", by_area("W,11;C,25"))
    assert "from 36 t to 7 t" in desk.load("tac", by_area("E,7"))
    desk.undo()
    assert "from 36 t to 44 t" in desk.load("tac", by_area("E,8"), "--append")
    assert "tac-added-to" in desk.warnings()


def load_by_starter(desk, kind, path):
    desk.load(kind, path, map=desk.load(kind, path, expect=2).split("\n\n", 1)[1])


def test_the_gulf_of_alaskas_tacs_are_its_published_totals(desk, reference_data):
    path = reference_data / "market/goa_tac_long.csv.gz"
    load_by_starter(desk, "tac", path)
    loaded = {(year, name): t for year, name, t in desk.rows("year, species, tac_t", "pub.tac")}
    assert (loaded[2024, "Pollock"], loaded[2024, "Pacific cod"]) == (195_720, 23_766)
    # Without any of its totals, the areas come to the same.
    table = pd.read_csv(path).rename(columns={"TAC": "tac_t"})
    areas = table[~table["Area"].str.startswith("Total")]
    desk.load("tac", areas.to_csv(index=False), "--replace-all")
    summed = desk.rows("year, species, tac_t", "pub.tac")
    assert [row for row in summed if abs(row[2] - loaded[row[:2]]) > 3] == []


def test_annual_landings_in_pounds(desk, reference_data):
    path = reference_data / "market/FOSS_landings.csv.gz"
    load_by_starter(desk, "market", path)
    filed = pd.read_csv(path)
    loaded = {row[:2]: row[2:] for row in desk.rows("date, species, kg, price", "pub.market_day")}
    assert sum(kg for kg, _ in loaded.values()) == pytest.approx(filed["Pounds"].sum() * 0.45359237)
    cod_price = loaded[dt.date(2024, 1, 1), "COD, PACIFIC"][1]
    assert cod_price == pytest.approx(106_444_664 / 169_545_000, rel=1e-4)


def test_two_tacs_for_one_year_are_refused(desk):
    told = desk.load("tac", "year,species,tac_t\n2008,FLT,1\n2008,FLT,2\n", expect=2)
    assert "different TAC" in told
