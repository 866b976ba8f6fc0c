"""From the clean views' rows to pieces in one unit on one grid, with every row accounted for."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.prepare.fleets import label_fleets
from catchgrid.analyses.effdis.prepare.task1_areas import Zones, task1_zones
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid_etl.arrays import Mask
from catchgrid_etl.geography.cells import cell_id
from catchgrid_etl.harmonise import effort_units as units
from catchgrid_etl.harmonise import numbers_to_weight as weights
from catchgrid_etl.harmonise import to_grid as spread
from catchgrid_etl.harmonise.strata import FLEET, Inputs, Note, Records
from catchgrid_etl.screening.catch_rates import implausible
from catchgrid_etl.screening.overlaps import overlapping


class Step(NamedTuple):
    rule: str
    removed: int
    remaining: int


@dataclass(frozen=True)
class Prepared:
    pieces: Records
    task1_kg: pd.DataFrame  # by flag, fleet, region and year, a column a species
    zones: Zones
    cells: pd.DataFrame  # by id: size_deg lon lat sea_km2 region, then any covariates
    bounds: pd.DataFrame | None
    conversions: pd.DataFrame
    notes: list[Note]
    steps: list[Step]


class _Screen:
    """Removes rows, and counts those of the flags and years that were asked for."""

    def __init__(self, records: Records, settings: EffdisSettings) -> None:
        self.records = records.assign(wanted=settings.wants(records.rows))
        self.steps = [Step(f"Task II strata of gear {settings.gear}", 0, self._wanted())]
        self.notes: list[Note] = []

    def _wanted(self) -> int:
        return int(self.records.column("wanted").sum())

    def remove(self, rule: str, mask: Mask, warn: bool = False) -> None:
        if warn:
            self.notes += _tally(self.records.rows[mask], "strata left out", f"left out: {rule}")
        before = self._wanted()
        if mask.any():
            self.records = self.records.take(~mask)
        self.steps.append(Step(rule, before - self._wanted(), self._wanted()))


def _tally(rows: pd.DataFrame, check: str, fate: str) -> list[Note]:
    counts = rows.groupby(["flag", "fleet", "year"], observed=True).size()
    return [
        Note(flag, fleet, int(year), check, False, f"Task II strata ({count:,}) {fate}")
        for (flag, fleet, year), count in zip(counts.index, counts, strict=True)
    ]


def prepare(inputs: Inputs, settings: EffdisSettings) -> Prepared:
    """Every flag is prepared, whichever were asked for, since they lend each other factors."""
    task1, strata, notes = label_fleets(inputs.task1, inputs.strata, settings)
    size_deg = settings.resolution_deg or _resolution(strata, settings.gear)
    cells = _grid(inputs, size_deg, settings.source)
    centre = strata[["lon", "lat"]].fillna(0).to_numpy(float).T
    foreign = np.isin(cell_id(size_deg, *centre), inputs.other_oceans)
    box, members, moved = spread.nearest_sea(strata, cells, size_deg, ~foreign)
    notes += _tally(strata[moved], "strata moved", "filed just ashore went to the sea beside them")
    withheld = strata[(strata["catch_basis"] == "withheld") & ~(strata["effort"] > 0)]
    notes += _tally(withheld, "strata withheld", "were withheld, so reported effort is too low")
    box, members, moved = spread.own_grounds(strata, box, members)
    notes += _tally(strata[moved], "strata moved", "without a position went to the flag's grounds")
    strata = strata.assign(
        box=box,
        region=members.groupby("box")["region"].first().reindex(box).to_numpy(),
        cell_5deg=cell_id(5, *centre),
        catch_known=_catch_known(strata, inputs.catch),
    )
    records, weighed = weights.weigh(
        strata, inputs.catch, settings.species, settings.mean_weight_kg, settings.by_school
    )
    screen = _Screen(records, settings)
    placeless = records.rows["region"].isna().to_numpy()
    screen.remove("on land, outside the convention area or without a position", placeless, True)
    strict = settings.screening == "beare-2015"
    screen.records, conversions = units.harmonise(
        screen.records, settings.effort_unit, settings.factors, convert=not strict
    )
    if strict:
        _drop_the_rest(screen, settings.effort_unit)
    task1_kg = _task1_kg(task1, settings)
    repeated, overlaps = overlapping(screen.records, task1_kg.sum(axis=1), settings.overlap)
    screen.remove("in a dataset that overlaps another", repeated)
    idle = (screen.records.column("effort") == 0) & ~screen.records.kg.any(axis=1)
    screen.remove("neither usable effort nor catch of the raising species", idle)
    records = screen.records
    faulty, faults = implausible(records, settings.implausible_ratio, settings.effort_unit)
    records = records.assign(catch_known=records.column("catch_known") & ~faulty)
    notes += [*weighed, *screen.notes, *overlaps, *faults]
    pieces = spread.spread(records, members)
    zones = task1_zones(task1) if settings.source == "ICCAT" else {}
    return Prepared(pieces, task1_kg, zones, cells, inputs.bounds, conversions, notes, screen.steps)


def _drop_the_rest(screen: _Screen, unit: str) -> None:
    """The rules of Beare (2015)."""
    screen.remove(f"effort not in {unit}", screen.records.column("effort") == 0)
    screen.remove("no catch unit", screen.records.column("catch_basis") == "none")
    periods = screen.records.column("first_month") != screen.records.column("last_month")
    screen.remove("not monthly", periods)


def _resolution(strata: pd.DataFrame, gear: str) -> int:
    fine = (strata["width_deg"] <= 1) & (strata["height_deg"] <= 1)
    return 1 if gear != "LL" and fine.mean() > 0.5 else 5


def _grid(inputs: Inputs, size_deg: int, source: str) -> pd.DataFrame:
    """Only ICCAT's Task I is divided into regions."""
    cells = inputs.cells[inputs.cells["size_deg"] == size_deg]
    region = cells["ocean"].astype(str) if source == "ICCAT" else ""
    return cells.drop(columns="ocean").assign(region=region).join(inputs.covariates)


def _catch_known(strata: pd.DataFrame, catch: pd.DataFrame) -> pd.Series:
    """A blank row is a search that caught nothing, unless its whole dataset is blank."""
    caught = strata["stratum_id"].isin(catch["stratum_id"].unique())
    dataset = [strata[name] for name in ("flag", "year", "series")]
    return caught.groupby(dataset, observed=True).transform("any") & (
        strata["catch_basis"] != "withheld"
    )


def _task1_kg(task1: pd.DataFrame, settings: EffdisSettings) -> pd.DataFrame:
    if settings.source != "ICCAT":
        task1 = task1.assign(region="")
    tonnes = task1.groupby([*FLEET, "year", "species"], observed=True)["tonnes"].sum()
    table = tonnes.unstack("species").reindex(columns=list(settings.species)).astype(float)
    table = table.fillna(0).clip(lower=0) * 1000
    return pd.DataFrame(table[table.sum(axis=1) > 0])
