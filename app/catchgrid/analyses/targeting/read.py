"""A targeting analysis's shots, from the database, with whichever covariates the logbook has."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from catchgrid.analyses.shared.shots import Shots, read_shots
from catchgrid.analyses.targeting.prepare.assemble import in_order
from catchgrid.analyses.targeting.prepare.drivers import years_of
from catchgrid.analyses.targeting.prepare.season import with_season
from catchgrid.analyses.targeting.prepare.terms import ALONG, DEPTH
from catchgrid.analyses.targeting.settings import TargetingSettings
from catchgrid.runner.context import Context
from catchgrid_etl.arrays import Array
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding
from catchgrid_etl.screening.settings import Keep
from catchgrid_etl.wording import counted

_SHOTS_WITH_EACH = """
    SELECT count(depth_m) AS depth_m, count(axis_km) AS axis_km, count(lon + lat) AS position
    FROM clean.shot WHERE dataset = %s
"""
_KM_PER_DEGREE = 111.2  # of latitude
_POSITION = ["lon", "lat"]

_NO_AXIS = Finding(
    "no-axis",
    "warn",
    "No axis is loaded, so position is measured along the straight line that best fits the shots.",
    "shots",
    mend="For a coast that bends, use `catchgrid load axis`.",
    name="axis",
)
_NO_POSITIONS = Finding(
    "no-positions",
    "warn",
    "The logbook has no positions, so there is no along-coast spline and no map.",
    "shots",
    mend="Map columns to lon and lat, or set along to a column that says where a shot was.",
    name="positions",
)
_NO_DEPTHS = Finding(
    "no-depths",
    "warn",
    "The logbook has no depths, so there is no depth spline and one depth band.",
    "shots",
    mend="Map a column to depth_m with `catchgrid load logbook --map`.",
    name="depths",
)


def read_selected(context: Context, settings: TargetingSettings) -> Shots:
    """Read the shots that the settings select.

    The frame is `in_order`, with `effort` and `period`. It has `ALONG` and `DEPTH` only where
    the logbook can give them; then a shot that lacks one is screened out. It has `SEASON`
    only if the model is to have that spline.
    """
    logbook_has = context.read(_SHOTS_WITH_EACH, [settings.dataset]).iloc[0] > 0
    along = settings.along
    if not along and logbook_has["axis_km"]:
        along = "axis_km"
    needs = []
    if along:
        needs.append(along)
    elif logbook_has["position"]:
        needs.extend(_POSITION)
    if logbook_has[DEPTH]:
        needs.append(DEPTH)
    shots = read_shots(
        context,
        settings.dataset,
        settings.screening,
        species=settings.species,
        needs=needs,
        positive=[settings.effort],
        keep=_subset(settings),
    )

    findings = list(shots.findings)
    frame = shots.frame.assign(effort=shots.frame[settings.effort])
    # A covariate of the user's that happens to have this name must not become the spline.
    frame = frame.drop(columns=ALONG, errors="ignore")
    if along:
        frame[ALONG] = _as_numbers(shots.frame, along)
    elif logbook_has["position"]:
        frame[ALONG] = along_straight_line(frame["lon"].to_numpy(), frame["lat"].to_numpy())
        findings.append(_NO_AXIS)
    else:
        findings.append(_NO_POSITIONS)
    if not logbook_has[DEPTH]:
        frame = frame.drop(columns=DEPTH)
        findings.append(_NO_DEPTHS)
    findings.extend(_blank_findings(frame))
    frame["period"] = frame["period"].fillna("unknown")
    frame, of_season = with_season(in_order(frame), settings.season)
    return replace(shots, frame=frame, findings=[*findings, *of_season])


def _subset(settings: TargetingSettings) -> list[Keep]:
    """Turn the keys `years`, `depth_m` and `months` into screening rules."""
    rules = []
    if settings.years:
        rules.append(Keep(column="year", min=settings.years[0], max=settings.years[1]))
    if settings.depth_m:
        rules.append(Keep(column=DEPTH, min=settings.depth_m[0], max=settings.depth_m[1]))
    if settings.months:
        rules.append(Keep(column="month", values=[*settings.months]))
    return rules


def _as_numbers(frame: pd.DataFrame, along: str) -> "pd.Series[float]":
    if frame[along].dtype.kind not in "if":
        raise InputError(f'along is "{along}", which does not hold numbers.')
    return frame[along].astype(float)


def _blank_findings(frame: pd.DataFrame) -> Iterator[Finding]:
    """Report the shots that lack a period of day, or a vessel."""
    no_period = frame["period"].isna().to_numpy()
    # Where no shot has one, the term is simply left out.
    if no_period.any() and not no_period.all():
        yield Finding(
            "shots-without-period",
            "warn",
            f"The period of day is lacking for {counted(int(no_period.sum()), 'shot')}, and is "
            'taken to be a period of its own, "unknown".',
            "shots",
            mend="Give their periods or their times in the logbook, if they are known.",
            years=years_of(frame, no_period),
            rows=int(no_period.sum()),
            share=float(no_period.mean()),
            name="periods of day",
        )
    no_vessel = frame["vessel"].isna().to_numpy()
    if no_vessel.any():
        yield Finding(
            "shots-without-vessel",
            "warn",
            f"No vessel is named for {counted(int(no_vessel.sum()), 'shot')}; all such shots are "
            "taken to be of one vessel.",
            "shots",
            mend="Name their vessels in the logbook, if they are known.",
            years=years_of(frame, no_vessel),
            rows=int(no_vessel.sum()),
            share=float(no_vessel.mean()),
            name="vessels",
        )


def along_straight_line(lon: Array, lat: Array) -> Array:
    """Measure positions, in km, along their first principal axis. It may cross the date line."""
    middle_lon = np.angle(np.exp(1j * np.radians(lon)).mean(), deg=True)
    east_deg = ((lon - middle_lon + 180) % 360 - 180) * np.cos(np.radians(lat.mean()))
    points_km = np.array([east_deg - east_deg.mean(), lat - lat.mean()]) * _KM_PER_DEGREE
    _, axes = np.linalg.eigh(points_km @ points_km.T)
    longest_axis = axes[:, -1]
    return np.asarray(longest_axis @ points_km).round(1)
