"""A targeting analysis's shots and drivers, from the database."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from catchgrid.analyses.market.analysis import Market, market_checks, market_tables
from catchgrid.analyses.market.model import KNOTS_PER_YEAR, MIN_DAYS
from catchgrid.analyses.shared.shots import Shots, read_shots
from catchgrid.analyses.targeting.prepare.assemble import in_order
from catchgrid.analyses.targeting.prepare.drivers import Drivers, Prices, drivers_of
from catchgrid.analyses.targeting.prepare.terms import ALONG, DEPTH
from catchgrid.analyses.targeting.settings import TargetingSettings
from catchgrid.runner.analysis import Check
from catchgrid.runner.context import Context
from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.screening.settings import Keep

_KNOWN = """
    SELECT count(depth_m) AS depth_m, count(axis_km) AS axis_km, count(lon + lat) AS position
    FROM clean.shot WHERE dataset = %s
"""
_LANDED = """
    SELECT s.vessel, s.date, k.species, sum(k.kg) AS kg
    FROM clean.shot s JOIN clean.shot_catch k ON k.shot = s.id
    WHERE s.dataset = %s AND k.species = ANY (%s) AND k.kg > 0 GROUP BY 1, 2, 3
"""
_KM_PER_DEGREE = 111.2


@dataclass(frozen=True)
class Economy:
    drivers: Drivers
    checks: list[Check]
    tables: dict[str, pd.DataFrame]


def read_selected(context: Context, settings: TargetingSettings) -> Shots:
    """The frame is `in_order`, with `effort` and whichever covariates the logbook can give."""
    known = context.read(_KNOWN, [settings.dataset]).iloc[0] > 0
    along = [settings.along] if settings.along else ["axis_km"] * bool(known["axis_km"])
    place = along or ["lon", "lat"] * bool(known["position"])
    ranges = {"year": settings.years, DEPTH: settings.depth_m}
    keep = [Keep(column=name, min=ends[0], max=ends[1]) for name, ends in ranges.items() if ends]
    keep += [Keep(column="month", values=[*settings.months])] if settings.months else []
    shots = read_shots(
        context,
        settings.dataset,
        settings.screening,
        species=settings.species,
        needs=place + [DEPTH] * bool(known[DEPTH]),
        positive=[settings.effort],
        keep=keep,
    )
    frame, notes = shots.frame, {}
    frame = frame.assign(effort=frame[settings.effort]).drop(columns=ALONG, errors="ignore")
    if along:
        if shots.frame[along[0]].dtype.kind not in "if":
            raise InputError(f'along is "{along[0]}", which does not hold numbers.')
        frame[ALONG] = shots.frame[along[0]].astype(float)
    elif place:
        frame[ALONG] = along_straight_line(frame["lon"].to_numpy(), frame["lat"].to_numpy())
        notes["axis"] = (
            "none is loaded, so position is measured along the straight line that best fits the "
            "shots. For a coast that bends, use `catchgrid load axis`."
        )
    else:
        notes["positions"] = "the logbook has none, so there is no along-coast spline and no map."
    if not known[DEPTH]:
        frame = frame.drop(columns=DEPTH)
        notes["depths"] = "the logbook has none, so there is no depth spline and one depth band."
    if (unknown := int(frame["period"].isna().sum())) not in (0, len(frame)):
        notes["periods of day"] = f"{unknown:,} shots have none, and are given the period unknown."
    if unnamed := int(frame["vessel"].isna().sum()):
        notes["vessels"] = f"{unnamed:,} shots name none, and are taken to be of one vessel."
    checks = [Check("shots", name, "warn", detail) for name, detail in notes.items()]
    frame["period"] = frame["period"].fillna("unknown")
    return replace(shots, frame=in_order(frame), findings=shots.findings + checks)


def along_straight_line(lon: Array, lat: Array) -> Array:
    """Kilometres along the first principal axis of the positions, across the date line too."""
    middle = np.angle(np.exp(1j * np.radians(lon)).mean(), deg=True)
    east = ((lon - middle + 180) % 360 - 180) * np.cos(np.radians(lat.mean()))
    points = np.array([east - east.mean(), lat - lat.mean()]) * _KM_PER_DEGREE
    return np.asarray(np.linalg.eigh(points @ points.T)[1][:, -1] @ points).round(1)


def read_economy(context: Context, settings: TargetingSettings, frame: pd.DataFrame) -> Economy:
    """Without the choice term nothing depends on prices or quota, so none are read."""
    species, models, prices, notes = settings.species, {}, {}, []
    if settings.choice and isinstance(settings.market, str):
        prices = _published_prices(context, settings.market, species)
    elif settings.choice and settings.market:
        market = Market(context, settings.dataset)
        traded = [name for name in species if market.priced_days(name) >= MIN_DAYS]
        models = market.fit(traded, KNOTS_PER_YEAR)
        prices = {name: Prices.of(model.days, model.elasticity) for name, model in models.items()}
        for name in species:
            if 0 < (days := market.priced_days(name)) < MIN_DAYS:
                prices[name] = Prices.between(market.of(name))
                detail = f"it has one on only {days} days, so it has no model and no elasticity."
                notes.append(Check(name, "prices", "warn", detail))
    tac = context.read(
        "SELECT year, species, tac_t FROM clean.tac WHERE dataset = %s AND %s",
        [settings.dataset, settings.tac and settings.choice],
    )
    landed = _landed(context, settings, list(prices))
    drivers, checks = drivers_of(frame, species, prices, landed, tac)
    notes += market_checks(models) + (checks if settings.choice else [])
    return Economy(drivers, notes, market_tables(models))


def _published_prices(context: Context, analysis: str, species: list[str]) -> dict[str, Prices]:
    days = context.read(
        "SELECT species, date, expected_price, elasticity FROM pub.market_price "
        "JOIN pub.market_elasticity USING (analysis, species) WHERE analysis = %s ORDER BY 1, 2",
        [analysis],
    )
    if days.empty:
        raise InputError(
            f'market is "{analysis}", but no analysis of that name has published prices; '
            "run it first, or set market = true."
        )
    own = {name: days[days["species"].str.upper() == name.upper()] for name in species}
    return {
        name: Prices.of(rows, rows["elasticity"].max()) for name, rows in own.items() if len(rows)
    }


def _landed(context: Context, settings: TargetingSettings, priced: list[str]) -> pd.DataFrame:
    """Each vessel's daily catches, those of shots outside the analysis too: all are aboard."""
    columns = {name.upper(): f"kg_{name}" for name in priced}
    named = context.read(
        "SELECT DISTINCT species FROM clean.logbook_species WHERE dataset = %s", [settings.dataset]
    )
    spellings = [name for name in named["species"] if name.upper() in columns]
    rows = context.read(_LANDED, [settings.dataset, spellings])
    column = rows["species"].str.upper().map(columns)
    wanted = [f"kg_{name}" for name in settings.species]
    return rows.assign(**{name: rows["kg"].where(column == name, 0.0) for name in wanted})
