"""Screen Task II for an index as for effort: for datasets that overlap or cannot be right.

An effort analysis mends an implausible dataset from the usual catch rate. An index is a catch
rate, so here such a dataset is left out.
"""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from catchgrid.analyses.cpue.prepare.records import CpueRecords
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid_etl.findings import Finding
from catchgrid_etl.geography.cells import cell_id
from catchgrid_etl.harmonise.fleet_findings import FleetFinding
from catchgrid_etl.harmonise.numbers_to_weight import to_weight
from catchgrid_etl.harmonise.strata import FLEET
from catchgrid_etl.screening.catch_rates import screen_rates
from catchgrid_etl.screening.overlaps import overlapping
from catchgrid_etl.wording import year_spans

# These findings say how an effort analysis mends the dataset, so the index words its own.
_MENDED_FOR_EFFORT = ("implausible-catch-rate", "implausible-effort")


class GearTasks(NamedTuple):
    """One gear's Task I and Task II, of all flags and years, since they judge each other.

    Attributes:
        strata: Those with effort in the unit, as `effort`.
        catch: Has stratum_id, species, kg and number.
        task1: Has flag, region, year and kg, the catch of `species`.
        species: The main species, whose total catch rate is judged.
    """

    strata: pd.DataFrame
    catch: pd.DataFrame
    task1: pd.DataFrame
    species: tuple[str, ...]


def screen_datasets(
    records: CpueRecords, gears: list[GearTasks], unit: str, settings: CpueSettings
) -> None:
    """Remove the strata of repeated and implausible datasets. The frame's index is stratum_id."""
    repeated: list[int] = []
    doubted: list[int] = []
    for tasks in gears:
        catch = tasks.catch.assign(school="")
        weighed, _ = to_weight(_labelled(tasks), catch, tasks.species, {}, by_school=False)
        task1_kg = tasks.task1.assign(fleet="").set_index([*FLEET, "year"])["kg"].astype(float)
        repeats, overlap_findings = overlapping(weighed, task1_kg, settings.overlap)
        repeated += weighed.column("stratum_id")[repeats].tolist()

        single = weighed.take(~repeats)
        judged, rate_findings = screen_rates(single, task1_kg, settings.implausible_ratio, unit)
        is_doubted = single.column("catch_known") & ~judged.with_catch_rate()
        doubted += single.column("stratum_id")[is_doubted].tolist()
        steps = [found for found in rate_findings if found.code not in _MENDED_FOR_EFFORT]
        records.findings += _touching(records.frame, tasks.strata, [*overlap_findings, *steps])

    is_repeat = records.frame.index.isin(repeated)
    if is_repeat.any():
        records.keep("the dataset repeats no other", ~is_repeat, is_reported=True)
    is_implausible = records.frame.index.isin(doubted)
    if is_implausible.any():
        records.findings += _implausible(records.frame[is_implausible], len(records.frame))
        records.keep("the dataset's catch rate is plausible", ~is_implausible, is_reported=True)


def _labelled(tasks: GearTasks) -> pd.DataFrame:
    """Add the columns that screening reads. Each flag is judged as one fleet."""
    strata = tasks.strata
    has_catch = strata["stratum_id"].isin(tasks.catch["stratum_id"].unique())
    dataset = [strata[name] for name in ("flag", "year", "series")]
    lon, lat = strata[["lon", "lat"]].fillna(0).to_numpy(float).T
    return strata.assign(
        filed_fleet=strata["fleet"],
        fleet="",
        cell_5deg=cell_id(5, lon, lat),
        catch_known=has_catch.groupby(dataset).transform("any") & ~strata["is_withheld"],
        converted=False,
        effort_se=0.0,
    )


def _touching(
    frame: pd.DataFrame, judged: pd.DataFrame, findings: list[FleetFinding]
) -> list[Finding]:
    """Keep the findings about the selected strata, with the share of those that each touches."""
    selected = judged[judged["stratum_id"].isin(frame.index)]
    counts = selected.groupby(["flag", "region", "year"]).size().to_dict()
    kept: list[Finding] = []
    for finding in findings:
        strata = sum(
            share * counts.get((finding.flag, finding.region or "", year), 0)
            for year, share in finding.share_by_year.items()
        )
        if strata:
            kept.append(replace(finding, share=strata / len(frame)))
    return kept


def _implausible(removed: pd.DataFrame, total: int) -> list[Finding]:
    findings = []
    for flag, strata in removed.groupby("flag"):
        years = sorted(strata["year"].unique().tolist())
        finding = Finding(
            "implausible-catch-rate",
            "warn",
            f"{len(strata):,} strata of {year_spans(years)} are left out: their datasets' catch "
            "rate of the main species is too far from the usual to be right.",
            str(flag),
            "Check their units of catch and effort; if they are right, raise implausible_ratio.",
            years=tuple(years),
            rows=len(strata),
            share=len(strata) / total,
        )
        findings.append(finding)
    return findings
