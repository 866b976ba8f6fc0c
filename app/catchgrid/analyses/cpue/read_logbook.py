"""A logbook's shots as the records of a CPUE analysis."""

from catchgrid.analyses.cpue.model.terms import OTHER_CATCH
from catchgrid.analyses.cpue.prepare import ccsbt
from catchgrid.analyses.cpue.prepare import records as rc
from catchgrid.analyses.cpue.prepare.records import PER_RECORD, Records
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.analyses.shared.shots import read_shots
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError
from catchgrid_etl.screening.settings import Keep

_COVARIATES = """
SELECT DISTINCT jsonb_object_keys(covariates) AS name FROM clean.shot
WHERE dataset = %s AND covariates ?| %s::text[]
"""
_LACKS_DURATION = """
SELECT count(*) > 0 AND count(duration_h) = 0 FROM clean.shot WHERE dataset = %s
"""


def read_logbook(settings: CpueSettings, context: Context) -> Records:
    effort = settings.effort or ("hooks" if settings.ccsbt else "duration_h")
    names = rc.named_columns(settings)
    if effort == "duration_h" and context.read(_LACKS_DURATION, [settings.dataset]).iloc[0, 0]:
        raise InputError(
            f'No shot of "{settings.dataset}" has duration_h. Set effort to another column, such '
            f'as distance_nm or hooks, or to "{PER_RECORD}" to count each shot as one.'
        )
    # A logbook's own column, such as season, goes before one of the same name derived here.
    derived = [name for name in names if rc.stored_columns([name], set()) != [name]]
    own = set(context.read(_COVARIATES, [settings.dataset, derived])["name"]) if derived else set()
    others = rc.other_species(settings, [name for name in names if name not in own])
    species = settings.species.upper()
    shots = read_shots(
        context,
        settings.dataset,
        settings.screening,
        species=None if others is None else list(dict.fromkeys([species, *others])),
        needs=rc.stored_columns(names, own),
        positive=[] if effort == PER_RECORD else [effort],
        keep=_subsets(settings),
    )
    catches = {OTHER_CATCH + code.upper(): shots.frame[f"kg_{code}"] for code in shots.species}
    if OTHER_CATCH + species not in catches:
        raise InputError(
            f'The logbook of "{settings.dataset}" has no species "{settings.species}"; '
            f"it has {', '.join(shots.species[:20])}."
        )
    frame = shots.frame.assign(
        **catches,
        **{CATCH: catches[OTHER_CATCH + species]},
        **{EFFORT: 1.0 if effort == PER_RECORD else shots.frame[effort].astype(float)},
    ).astype({"year": int})
    if settings.ccsbt:
        frame["area"] = ccsbt.statistical_area(frame)
    removed = [shots.tables["result.removed_shot"]]
    return Records(
        frame, settings.species, "kg", effort, False, shots.screening, shots.findings, removed
    )


def _subsets(settings: CpueSettings) -> list[Keep]:
    keep = []
    if settings.years:
        keep.append(Keep(column="year", min=settings.years[0], max=settings.years[1]))
    if settings.months:
        keep.append(Keep(column="month", values=list(settings.months)))
    if settings.depth_m:
        keep.append(Keep(column="depth_m", min=settings.depth_m[0], max=settings.depth_m[1]))
    if settings.areas and not settings.ccsbt:
        keep.append(Keep(column="zone", values=[str(area) for area in settings.areas]))
    return keep
