import datetime as dt
import tomllib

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


def test_two_tacs_for_one_year_are_refused(desk):
    told = desk.load("tac", "year,species,tac_t\n2008,FLT,1\n2008,FLT,2\n", expect=2)
    assert "different TAC" in told
