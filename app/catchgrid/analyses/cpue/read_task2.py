"""A commission's Task II strata as the records of a CPUE analysis."""

from difflib import get_close_matches

import pandas as pd

from catchgrid.analyses.cpue.model.terms import OTHER_CATCH
from catchgrid.analyses.cpue.prepare import ccsbt
from catchgrid.analyses.cpue.prepare import records as rc
from catchgrid.analyses.cpue.prepare.records import PER_RECORD, Records
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.runner.analysis import Check, Screened
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError

_WHERE = """
WHERE dataset = %(dataset)s AND source = %(source)s AND gear = coalesce(upper(%(gear)s), gear)
    AND (%(flags)s::text[] IS NULL OR flag = ANY(%(flags)s::text[]))
"""
_STRATA = f"""
SELECT stratum_id, flag, fleet, gear, gear_code, target, series, year, area, lon, lat, ocean,
    CASE WHEN first_month = last_month THEN first_month END AS month,
    CASE WHEN (first_month + 2) / 3 = (last_month + 2) / 3 THEN (first_month + 2) / 3 END
        AS quarter,
    greatest(width_deg, height_deg) AS size_deg,
    effort, effort_unit, effort2, effort2_unit, catch_basis
FROM clean.task2 {_WHERE} ORDER BY stratum_id
"""
_CATCHES = f"""
SELECT stratum_id, upper(species) AS species, sum(kg) AS kg, sum(number) AS number
FROM clean.task2_catch {_WHERE}
    AND (%(species)s::text[] IS NULL OR upper(species) = ANY(%(species)s))
GROUP BY 1, 2 ORDER BY 1, 2
"""
_FLAGS = "SELECT coalesce(ref.flag_code(flag), flag) AS flag FROM unnest(%s::text[]) AS flag"
_LOADED = """
SELECT DISTINCT source, flag, gear FROM clean.task2 WHERE dataset = %s ORDER BY 1, 2, 3
"""
_SUBMISSION = ["flag", "fleet", "series", "year"]
_MOSTLY_MEASURED = 0.95


def read_task2(settings: CpueSettings, context: Context) -> Records:
    flags = list(context.read(_FLAGS, [settings.flags])["flag"]) if settings.flags else None
    names, species = rc.named_columns(settings), settings.species.upper()
    others = rc.other_species(settings, names)
    parameters = {
        **settings.model_dump(include={"dataset", "source", "gear"}),
        "flags": flags,
        "species": None if others is None else [species, *others],
    }
    strata = context.read(_STRATA, parameters).set_index("stratum_id")
    if strata.empty or set(flags or ()) - set(strata["flag"]):
        raise _nothing_found(settings, context)
    catches = context.read(_CATCHES, parameters)
    if absent := [
        code for code in (species, *(others or ())) if code not in set(catches["species"])
    ]:
        raise _no_species(
            absent[0], settings, context.read(_CATCHES, parameters | {"species": None})
        )

    records = Records(strata, settings.species, is_public=True)
    records.screening.append(Screened(records.species, "Task II strata", 0, len(strata)))
    if settings.ccsbt and settings.source != "CCSBT":
        strata["area"] = ccsbt.statistical_area(strata)
    _subsets(records, settings)
    _effort(records, settings.effort or ("hooks" if settings.ccsbt else None))
    _catches(records, catches, species, settings.catch or ("number" if settings.ccsbt else None))
    _known(records, names, list(strata.columns))
    _check_fleets(records, names)
    records.frame = records.frame.reset_index(drop=True)
    return records


def _nothing_found(settings: CpueSettings, context: Context) -> InputError:
    loaded = context.read(_LOADED, [settings.dataset])
    own = loaded[loaded["source"] == settings.source]
    if own.empty:
        return InputError(
            f'No Task II data of {settings.source} is loaded under dataset "{settings.dataset}"; '
            "load it with `catchgrid load task2`."
        )
    return InputError(
        f"{settings.source} has no Task II data for some of those flags with that gear. Its flags "
        f"are {', '.join(own['flag'].unique())}; its gears {', '.join(sorted(set(own['gear'])))}."
    )


def _no_species(code: str, settings: CpueSettings, catches: pd.DataFrame) -> InputError:
    bycatch = settings.ccsbt and code != settings.species.upper()
    mend = ' Without bycatch, use model = "main-effects".' if bycatch else ""
    return InputError(
        f'The selected {settings.source} data has no catch of "{code}"; it has '
        f"{', '.join(sorted(set(catches['species']))) or 'none at all'}.{mend}"
    )


def _subsets(records: Records, settings: CpueSettings) -> None:
    if settings.years:
        first, last = settings.years
        records.keep(f"year from {first} to {last}", records.frame["year"].between(first, last))
    if settings.months:
        records.keep_values("month", settings.months)
    if settings.areas and not settings.ccsbt:
        records.keep_values("area", [str(area) for area in settings.areas])


def _effort(records: Records, unit: str | None) -> None:
    frame = records.frame
    units = pd.concat([frame["effort_unit"], frame["effort2_unit"]]).value_counts()
    unit = unit or (str(units.index[0]) if len(units) else "hooks")
    if unit not in units and unit != PER_RECORD:
        raise InputError(
            f'effort is "{unit}"; these strata have {", ".join(units.index) or "none"}.'
        )
    first = frame["effort"].where(frame["effort_unit"] == unit)
    effort = first.fillna(frame["effort2"].where(frame["effort2_unit"] == unit))
    records.frame = frame.assign(**{EFFORT: 1.0 if unit == PER_RECORD else effort})
    records.effort_unit = unit
    records.keep(f"effort in {unit} above 0", records.frame[EFFORT] > 0)


def _catches(records: Records, catches: pd.DataFrame, species: str, measure: str | None) -> None:
    """A species that a stratum does not list is a zero, if the fleet files that measure at all."""
    codes = sorted(set(catches["species"]))
    catches = catches[catches["stratum_id"].isin(records.frame.index)]
    catches = catches.dropna(subset=["kg", "number"], how="all")
    own = catches[catches["species"] == species]
    measure = measure or ("number" if own["number"].count() > own["kg"].count() else "kg")
    records.catch_unit = measure
    records.keep("catch is not withheld", records.frame["catch_basis"] != "withheld")
    frame = records.frame
    unmeasured = frame.index.isin(own.loc[own[measure].isna(), "stratum_id"])
    kinds = pd.DataFrame(
        {
            "caught": frame.index.isin(own["stratum_id"]),
            "unmeasured": unmeasured,
            "filed": frame["catch_basis"].isin([measure, "both"]),
            "any": frame["catch_basis"] != "none",
        }
    )
    # Dropping a fleet's unmeasured catches alone would leave its zeros, and a false decline.
    totals = kinds.groupby([frame[name] for name in _SUBMISSION], dropna=False).transform("sum")
    measured = totals["unmeasured"] <= (1 - _MOSTLY_MEASURED) * totals["caught"]
    files_it = (totals["filed"] > 0) | (totals["any"] == 0)
    records.keep(f"catch is filed in {measure}", measured & files_it & ~unmeasured)
    wide = catches.pivot(index="stratum_id", columns="species", values=measure)
    wide = wide.reindex(index=records.frame.index, columns=codes).fillna(0.0)
    records.frame = records.frame.join(wide.add_prefix(OTHER_CATCH)).assign(
        **{CATCH: wide[species]}
    )


def _known(records: Records, names: list[str], columns: list[str]) -> None:
    needed = rc.stored_columns(names, set(columns))
    for name in needed:
        if name not in columns:
            near = get_close_matches(name, columns, 1)
            hint = f'Did you mean "{near[0]}"?' if near else f"It has {', '.join(columns)}."
            raise InputError(f'Task II data has no column "{name}". {hint}')
        records.keep(f"{name} is known", records.frame[name].notna())
    if {"lon", "lat"} & set(needed):
        records.keep("the cell is 5° or smaller", records.frame["size_deg"] <= 5)


def _check_fleets(records: Records, names: list[str]) -> None:
    for column, finer, key in (("gear", "gear_code", "gear"), ("flag", "fleet", "flags")):
        found = sorted(records.frame[column].unique())
        if len(found) > 1 and not {column, finer} & set(names):
            detail = (
                f"{', '.join(found)} are pooled, so a shift between them looks like a change in "
                f"abundance; set {key}, or have factor({column}) in a formula."
            )
            records.checks.append(Check(records.species, f"one {column}", "warn", detail))
