"""Read a logbook's shots as the records of a CPUE analysis."""

from functools import partial

import pandas as pd

from catchgrid.analyses.cpue.model.covariates import RATE_PREFIX, is_derivable
from catchgrid.analyses.cpue.model.regressions import Recipe
from catchgrid.analyses.cpue.model.terms import OTHER_CATCH
from catchgrid.analyses.cpue.prepare import ccsbt, needs
from catchgrid.analyses.cpue.prepare.records import PER_RECORD, CpueRecords
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.analyses.shared.shot_catches import PREFIXES, Measure
from catchgrid.analyses.shared.shot_source import MOST_LISTED
from catchgrid.analyses.shared.shots import read_shots
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError
from catchgrid_etl.findings import Finding
from catchgrid_etl.logbooks.oddities import DURATION_GAP, EFFORT_GAP, in_other_unit
from catchgrid_etl.screening.settings import Keep
from catchgrid_etl.wording import counted, listed, readable

_COVARIATES = """
SELECT DISTINCT jsonb_object_keys(covariates) AS name FROM clean.shot
WHERE dataset = %s AND covariates ?| %s::text[]
"""
_IS_ONLY_COUNTED = """
SELECT count(kg) = 0 AND count(number) > 0 FROM clean.shot_catch
WHERE dataset = %s AND upper(species) = upper(%s)
"""
_LACKS_DURATION = """
SELECT count(*) > 0 AND count(duration_h) = 0 FROM clean.shot WHERE dataset = %s
"""


def read_logbook(settings: CpueSettings, context: Context) -> CpueRecords:
    """Read the shots that pass screening and have the effort and every column of the model."""
    names = needs.named_columns(settings)
    effort = _effort_column(settings, context)
    own_columns = _own_columns(names, settings.dataset, context)
    species = settings.species.upper()
    others = needs.other_species(settings, [name for name in names if name not in own_columns])
    measure = settings.catch or _usual_measure(settings, context)
    # Without its month, a shot could be in either of two fishing years.
    timing = [] if settings.year_starts == 1 else ["month"]
    shots = read_shots(
        context,
        settings.dataset,
        settings.screening,
        species=None if others is None else [species, *others],
        needs=needs.stored_columns([*names, *timing], own_columns),
        positive=[] if effort == PER_RECORD else [effort],
        keep=_selection(settings),
        measure=measure,
        presence_will_do=partial(_presence_will_do, settings, names),
        year_starts=settings.year_starts,
    )

    columns = {
        OTHER_CATCH + code.upper(): shots.frame[PREFIXES[measure] + code] for code in shots.species
    }
    if OTHER_CATCH + species not in columns:
        raise InputError(
            f'The logbook of "{settings.dataset}" has no species "{settings.species}"; '
            f"it has {listed(shots.species, MOST_LISTED)}."
        )
    columns[CATCH] = columns[OTHER_CATCH + species]
    # One by one, a hundred species' columns would leave the frame in pieces.
    frame = shots.frame.join(pd.DataFrame(columns)).astype({"year": int}).copy()
    frame[EFFORT] = 1.0 if effort == PER_RECORD else frame[effort].astype(float)
    if settings.ccsbt:
        frame["area"] = ccsbt.statistical_area(frame)
    return CpueRecords(
        frame,
        settings.species,
        catch_unit=measure,
        effort_unit=effort,
        year_starts=settings.year_starts,
        losses=shots.losses,
        screening=shots.screening,
        findings=[*shots.findings, *_effort_in_other_unit(frame, effort)],
        removed_shots=[shots.tables["result.removed_shot"]],
    )


def _usual_measure(settings: CpueSettings, context: Context) -> Measure:
    """Choose weights, unless the species was only ever counted."""
    is_only_counted = context.read(_IS_ONLY_COUNTED, [settings.dataset, settings.species])
    return "number" if is_only_counted.iloc[0, 0] else "kg"


def _presence_will_do(settings: CpueSettings, names: list[str], species: str) -> bool:
    """Tell whether the model can use a catch of a species that was there but was not measured.

    `names` are the model's columns. A model that fits zeros and catches together cannot.
    """
    by_composition = settings.targeting and settings.targeting.method != "stephens-maccall"
    if by_composition or settings.ccsbt:
        return False
    if species.upper() != settings.species.upper():
        return RATE_PREFIX + species.lower() not in map(str.lower, names)
    return Recipe(settings.family, (), zero_catch=settings.zero_catch).drops_zeros


def _effort_column(settings: CpueSettings, context: Context) -> str:
    """Choose the column of effort, refusing the usual one if the logbook has none."""
    default = "hooks" if settings.ccsbt else "duration_h"
    effort = settings.effort or default
    if effort == "duration_h" and context.read(_LACKS_DURATION, [settings.dataset]).iloc[0, 0]:
        raise InputError(
            f'No shot of "{settings.dataset}" has duration_h. Set effort to another column, such '
            f'as distance_nm or hooks, or to "{PER_RECORD}" to count each shot as one.'
        )
    return effort


def _effort_in_other_unit(shots: pd.DataFrame, effort: str) -> list[Finding]:
    """Warn of a vessel or period whose effort lies apart. A load cannot know which column it is."""
    least_gap = DURATION_GAP if effort == "duration_h" else EFFORT_GAP
    is_odd = in_other_unit(shots[EFFORT], shots, least_gap)
    if not is_odd.any():
        return []
    ratio = shots.loc[is_odd, EFFORT].median() / shots.loc[~is_odd, EFFORT].median()
    finding = Finding(
        "effort-in-other-unit",
        "warn",
        f"In {counted(int(is_odd.sum()), 'shot')} of some vessels or periods, {effort} is about "
        f"{readable(ratio)} times that of the rest, and may be in another unit.",
        "shots",
        "Compare it by vessel and year in pub.confidential_shot. If it is, correct those rows and "
        "load the file again.",
        years=tuple(sorted(shots.loc[is_odd, "year"].unique().tolist())),
        rows=int(is_odd.sum()),
        share=float(is_odd.mean()),
        name="effort is in one unit",
    )
    return [finding]


def _own_columns(names: list[str], dataset: str, context: Context) -> set[str]:
    """Find the logbook's own covariates, such as season, that go before any derived here."""
    derivable = [name for name in names if is_derivable(name)]
    if not derivable:
        return set()
    return set(context.read(_COVARIATES, [dataset, derivable])["name"])


def _selection(settings: CpueSettings) -> list[Keep]:
    """Turn the keys that select records into screening tests."""
    keep = []
    if settings.years:
        keep.append(Keep(column="year", min=settings.years[0], max=settings.years[1]))
    if settings.months:
        keep.append(Keep(column="month", values=list(settings.months)))
    if settings.depth_m:
        keep.append(Keep(column="depth_m", min=settings.depth_m[0], max=settings.depth_m[1]))
    if settings.areas and not settings.ccsbt:  # CCSBT areas come from position, later
        keep.append(Keep(column="zone", values=[str(area) for area in settings.areas]))
    return keep
