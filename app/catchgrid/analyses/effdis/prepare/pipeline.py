"""From the clean views' rows to pieces in one unit on one grid, with every row accounted for."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from catchgrid.analyses.effdis.model.estimate import KG_PER_TONNE
from catchgrid.analyses.effdis.prepare.fleets import label_fleets
from catchgrid.analyses.effdis.prepare.inputs import EffortInputs
from catchgrid.analyses.effdis.prepare.task1_areas import Task1Areas, task1_areas
from catchgrid.analyses.effdis.prepare.unconverted import UnconvertedYear, unconverted_years
from catchgrid.analyses.effdis.prepare.unflagged import FlaglessYears, match_flagless, out_of_lumps
from catchgrid.analyses.effdis.settings import EffdisSettings
from catchgrid.runner.analysis import Screened
from catchgrid_etl.arrays import Index, Mask
from catchgrid_etl.geography.cells import cell_id
from catchgrid_etl.harmonise import to_grid
from catchgrid_etl.harmonise.effort_units import to_one_unit
from catchgrid_etl.harmonise.fleet_findings import FleetFinding, year_warning
from catchgrid_etl.harmonise.numbers_to_weight import to_weight
from catchgrid_etl.harmonise.strata import FLEET, MONTHS, CatchRecords, Fleet
from catchgrid_etl.screening.catch_rates import screen_rates
from catchgrid_etl.screening.overlaps import overlapping

_NO_SEA = "on land, outside the convention area or without a position"


@dataclass(frozen=True)
class PreparedTasks:
    """Task I and Task II of all flags and years, ready to be raised.

    Attributes:
        pieces: Task II by cell and month, in kg and one unit of effort.
        task1_kg: Task I by flag, fleet, region and year, with a column for each species.
        task1_areas: Roughly where each fleet's Task I of each year was caught.
        oceans: The ocean of each cell, by id.
        cells: The grid by id, with size_deg, lon, lat, sea_km2, region and any covariates.
        bounds: As in `EffortInputs`.
        conversions: The factors between units of effort.
        unconverted: The fleets' years with effort for which there is none.
        flagless: What became of the strata that have no flag.
        yearly_fleets: The fleets whose strata are all of whole years.
        coverage: As in `EffortInputs`.
        findings: What there is to say of the data, whichever flags and years were asked for.
        steps: How many strata of those flags and years each rule removed.
    """

    pieces: CatchRecords
    task1_kg: pd.DataFrame
    task1_areas: Task1Areas
    oceans: pd.Series
    cells: pd.DataFrame
    bounds: pd.DataFrame | None
    conversions: pd.DataFrame
    unconverted: list[UnconvertedYear]
    flagless: FlaglessYears
    yearly_fleets: set[Fleet]
    coverage: pd.DataFrame
    findings: list[FleetFinding]
    steps: list[Screened]

    def allowed_km2(self, fleet: Fleet) -> pd.Series | None:
        """Give the sea area of each cell, by id, in which the fleet may be given effort.

        The polygons named for the fleet come first, then its flag's, then those named for none.
        If there are none of these, the fleet has no bounds and the answer is None.
        """
        if self.bounds is None:
            return None
        for name in (fleet.fleet or fleet.flag, fleet.flag, ""):
            cell_ids = self.bounds["cell_id"][self.bounds["name"] == name]
            if len(cell_ids):
                cells = self.cells[self.cells.index.isin(cell_ids)]
                return cells["sea_km2"][cells["region"] == fleet.region].sort_index()
        return None


def prepare(inputs: EffortInputs, settings: EffdisSettings) -> PreparedTasks:
    """Place, weigh, convert and screen the strata, and cut them into pieces.

    Every flag is prepared, whichever were asked for, since they lend each other factors.
    """
    task1, strata, flagless = match_flagless(inputs.task1, inputs.strata, settings.source)
    task1, strata, findings = label_fleets(task1, strata, settings)
    task1_kg = _task1_kg(task1, settings)
    size_deg = settings.resolution_deg or _usual_resolution(strata, settings.gear)
    cells = _grid(inputs, size_deg, settings.source)

    strata, members, place_findings = _place(strata, cells, size_deg, inputs.other_oceans)
    strata["catch_known"] = _catch_known(strata, inputs.catch)
    withheld = (strata["catch_basis"] == "withheld") & ~(strata["effort"] > 0)
    findings += place_findings + _warn_of(strata, withheld.to_numpy(), _WITHHELD)
    records, weight_findings = to_weight(
        strata, inputs.catch, settings.species, settings.mean_weight_kg, settings.by_school
    )

    screen = _StrataScreen(records, settings)
    if strata["spare"].any():
        screen.remove("of no flag, beside the flags' own", screen.records.column("spare"))
    screen.remove(_NO_SEA, screen.records.rows["region"].isna().to_numpy())
    as_beare = settings.screening == "beare-2015"
    screen.records, conversions = to_one_unit(
        screen.records, settings.effort_unit, settings.factors, convert=not as_beare
    )
    unconverted = unconverted_years(screen.records, conversions)
    findings += [year.warning(settings.effort_unit) for year in unconverted]
    if as_beare:
        _screen_as_beare(screen, settings.effort_unit)
    repeated, overlap_findings = overlapping(screen.records, task1_kg.sum(axis=1), settings.overlap)
    screen.remove("in a dataset that overlaps another", repeated)
    empty = (screen.records.column("effort") == 0) & ~screen.records.kg.any(axis=1)
    screen.remove("neither usable effort nor catch of the raising species", empty)

    records, rate_findings = screen_rates(
        screen.records, task1_kg.sum(axis=1), settings.implausible_ratio, settings.effort_unit
    )
    if settings.source != "ICCAT":  # whose Task I names every flag that has Task II
        task1_kg, moved_findings = out_of_lumps(task1_kg, records)
        findings += moved_findings
    return PreparedTasks(
        pieces=to_grid.spread(records, members),
        task1_kg=task1_kg,
        task1_areas=task1_areas(task1, settings.species, by_region=settings.source == "ICCAT"),
        oceans=inputs.cells["ocean"].astype(str),
        cells=cells,
        bounds=inputs.bounds,
        conversions=conversions,
        unconverted=unconverted,
        flagless=flagless,
        yearly_fleets=_yearly_fleets(records.rows),
        coverage=inputs.coverage,
        findings=findings + weight_findings + overlap_findings + rate_findings,
        steps=screen.steps,
    )


class _StrataScreen:
    """Removes strata, and counts those of the flags and years that were asked for."""

    def __init__(self, records: CatchRecords, settings: EffdisSettings) -> None:
        self.records = records.assign(wanted=settings.wants(records.rows))
        first_step = f"Task II strata of gear {settings.gear}"
        self.steps = [Screened("task2", first_step, 0, self._count_wanted())]

    def _count_wanted(self) -> int:
        return int(self.records.column("wanted").sum())

    def remove(self, rule: str, mask: Mask) -> None:
        before = self._count_wanted()
        if mask.any():
            self.records = self.records.take(~mask)
        remaining = self._count_wanted()
        self.steps.append(Screened("task2", rule, before - remaining, remaining))


def _screen_as_beare(screen: _StrataScreen, unit: str) -> None:
    """Apply the rules of Beare (2015), which drop what this analysis would otherwise mend."""
    screen.remove(f"effort not in {unit}", screen.records.column("effort") == 0)
    screen.remove("no catch unit", screen.records.column("catch_basis") == "none")
    several_months = screen.records.column("first_month") != screen.records.column("last_month")
    screen.remove("not monthly", several_months)


class _Fate(NamedTuple):
    """What became of some strata, as a warning words it."""

    code: str
    name: str
    what_happened: str
    mend: str


_CORRECT_POSITIONS = "Correct their positions and load the file again."
_ASHORE = _Fate(
    "strata-ashore",
    "strata moved",
    "filed just ashore went to the sea beside them",
    _CORRECT_POSITIONS,
)
_PLACELESS = _Fate(
    "strata-without-position",
    "strata moved",
    "without a position went to the flag's grounds",
    _CORRECT_POSITIONS,
)
_GROUNDLESS = _Fate(
    "strata-without-position",
    "strata moved",
    "without a position were spread over all flags' grounds, as this flag has none",
    "Give their cells and load the file again; until then, do not map this flag.",
)
_LEFT_OUT = _Fate("strata-left-out", "", f"were left out: {_NO_SEA}", _CORRECT_POSITIONS)
_WITHHELD = _Fate(
    "strata-withheld",
    "",
    "were withheld, so reported effort is too low",
    "Ask the commission for the full data, or load a coarser table that withholds less.",
)


def _warn_of(strata: pd.DataFrame, marked: Mask, fate: _Fate) -> list[FleetFinding]:
    """Warn of each fleet's year that has marked strata.

    Their effort may be unknown, so a warning's share is their share of the year's strata.
    """
    marked = marked & ~strata["spare"].to_numpy()
    if not marked.any():
        return []
    fleet_years = strata.assign(marked=marked).groupby(["flag", "fleet", "year"], observed=True)
    counts = fleet_years["marked"].agg(marked="sum", filed="size").reset_index()
    return [
        year_warning(
            fate.code,
            Fleet(flag, fleet, region=""),
            year,
            f"Task II strata ({count:,}) {fate.what_happened}.",
            mend=fate.mend,
            share=count / filed,
            rows=int(count),
            name=fate.name,
        )
        for flag, fleet, year, count, filed in counts[counts["marked"] > 0].to_numpy()
    ]


def _place(
    strata: pd.DataFrame, cells: pd.DataFrame, size_deg: int, other_oceans: Index
) -> tuple[pd.DataFrame, pd.DataFrame, list[FleetFinding]]:
    """Find each stratum's cells.

    Returns the strata with box, cell_5deg and region, which is missing if they have no cells;
    the cells of each box; and warnings of the strata that were moved or have none.
    """
    lon, lat = strata[["lon", "lat"]].fillna(0).to_numpy(float).T
    in_other_ocean = np.isin(cell_id(size_deg, lon, lat), other_oceans)
    boxes, ashore = to_grid.nearest_sea(strata, cells, size_deg, movable=~in_other_ocean)
    boxes, placeless = to_grid.own_grounds(strata, boxes)
    # Where there are regions, the other flags' grounds do not say which is this flag's.
    if not cells["region"].any():
        boxes, groundless = to_grid.any_grounds(strata, boxes, cells)
    else:
        groundless = np.zeros(len(strata), np.bool_)
    findings = [
        *_warn_of(strata, ashore, _ASHORE),
        *_warn_of(strata, placeless, _PLACELESS),
        *_warn_of(strata, groundless, _GROUNDLESS),
        *_warn_of(strata, ~boxes.at_sea(), _LEFT_OUT),
    ]
    placed = strata.assign(
        box=boxes.of_stratum, region=boxes.regions(), cell_5deg=cell_id(5, lon, lat)
    )
    return placed, boxes.members, findings


def _yearly_fleets(strata: pd.DataFrame) -> set[Fleet]:
    months = strata["last_month"] - strata["first_month"] + 1
    shortest = months.groupby([strata[name] for name in FLEET], observed=True).min()
    return {Fleet(*key) for key in shortest.index[shortest == MONTHS]}


def _usual_resolution(strata: pd.DataFrame, gear: str) -> int:
    """Choose 5° for longline, and for other gears the size in which most strata are filed."""
    fine = (strata["width_deg"] <= 1) & (strata["height_deg"] <= 1)
    return 1 if gear != "LL" and fine.mean() > 0.5 else 5


def _grid(inputs: EffortInputs, size_deg: int, source: str) -> pd.DataFrame:
    """Take the cells of one size. Only ICCAT's Task I is divided into regions."""
    cells = inputs.cells[inputs.cells["size_deg"] == size_deg]
    region = cells["ocean"].astype(str) if source == "ICCAT" else ""
    return cells.drop(columns="ocean").assign(region=region).join(inputs.covariates)


def _catch_known(strata: pd.DataFrame, catch: pd.DataFrame) -> pd.Series:
    """Mark the strata whose catch is known.

    A blank one is a search that caught nothing, unless its whole dataset is blank.
    """
    has_catch = strata["stratum_id"].isin(catch["stratum_id"].unique())
    dataset = [strata[name] for name in ("flag", "year", "series")]
    dataset_has_catch = has_catch.groupby(dataset, observed=True).transform("any")
    return dataset_has_catch & (strata["catch_basis"] != "withheld")


def _task1_kg(task1: pd.DataFrame, settings: EffdisSettings) -> pd.DataFrame:
    """Tabulate Task I by species, for each fleet and year that caught any."""
    if settings.source != "ICCAT":
        task1 = task1.assign(region="")
    tonnes = task1.groupby([*FLEET, "year", "species"], observed=True)["tonnes"].sum()
    table = tonnes.unstack("species").reindex(columns=list(settings.species)).astype(float)
    table = table.fillna(0).clip(lower=0) * KG_PER_TONNE
    return pd.DataFrame(table[table.sum(axis=1) > 0])
