"""Read a commission's Task II strata as the records of a CPUE analysis."""

import pandas as pd

from catchgrid.analyses.cpue.model.terms import OTHER_CATCH
from catchgrid.analyses.cpue.prepare import ccsbt, needs
from catchgrid.analyses.cpue.prepare.not_reported import is_not_reported, leave_out_unreported
from catchgrid.analyses.cpue.prepare.records import PER_RECORD, SUBMISSION, CpueRecords
from catchgrid.analyses.cpue.prepare.task2_screening import screen_datasets
from catchgrid.analyses.cpue.read_datasets import read_gear
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.analyses.shared.seasons import in_fishing_years
from catchgrid.runner.analysis import Screened
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError, did_you_mean
from catchgrid_etl.findings import Finding
from catchgrid_etl.wording import listed

_WHERE = """
WHERE dataset = %(dataset)s AND source = %(source)s AND gear = coalesce(upper(%(gear)s), gear)
    AND (%(flags)s::text[] IS NULL OR flag = ANY(%(flags)s::text[]))
"""
_STRATA = f"""
SELECT stratum_id, flag, fleet, gear, gear_code, target, series, year, area, lon, lat, ocean,
    year AS filed_year, first_month, last_month,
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

# A submission is used if this share of its catches of the species is in the wanted measure.
# A judgement.
_MOSTLY_MEASURED = 0.95
# The centre of a larger cell says too little of where the fishing was. A judgement.
_LARGEST_CELL_DEG = 5


def read_task2(settings: CpueSettings, context: Context) -> CpueRecords:
    """Read the selected strata that have the effort, the catch and every column of the model."""
    flags = list(context.read(_FLAGS, [settings.flags])["flag"]) if settings.flags else None
    names = needs.named_columns(settings)
    species = settings.species.upper()
    others = needs.other_species(settings, names)
    parameters = {
        "dataset": settings.dataset,
        "source": settings.source,
        "gear": settings.gear,
        "flags": flags,
        "species": None if others is None else [species, *others],
    }
    strata = context.read(_STRATA, parameters).set_index("stratum_id")
    if strata.empty or not set(flags or ()) <= set(strata["flag"]):
        raise _nothing_found(settings, context)
    catches = context.read(_CATCHES, parameters)
    caught = set(catches["species"])
    absent = [code for code in (species, *(others or ())) if code not in caught]
    if absent:
        all_catches = context.read(_CATCHES, parameters | {"species": None})
        raise _no_species(absent[0], settings, all_catches)

    effort_unit = settings.effort
    catch_unit = settings.catch
    if settings.ccsbt:
        effort_unit = effort_unit or "hooks"
        catch_unit = catch_unit or "number"
        if settings.source != "CCSBT":  # another commission's areas are its own
            strata["area"] = ccsbt.statistical_area(strata)
    strata = in_fishing_years(strata, settings.year_starts, month="last_month")
    records = CpueRecords(
        strata, settings.species, is_public=True, year_starts=settings.year_starts
    )
    records.screening.append(Screened(records.species, "Task II strata", 0, len(strata)))
    _keep_selected(records, settings)
    _add_effort(records, effort_unit)
    _screen(records, settings, context)
    _add_catches(records, catches, catch_unit)
    if not settings.trust_zeros:
        # Judged on all that was filed: a selection of months or areas may truly have none.
        own = catches[(catches["species"] == species) & (catches[["kg", "number"]] > 0).any(axis=1)]
        has_catch = strata.index.to_series().isin(own["stratum_id"])
        leave_out_unreported(records, is_not_reported(strata, has_catch))
    _keep_complete(records, names, list(strata.columns))
    records.findings += _pooled(records, names, column="gear", finer="gear_code", key="gear")
    records.findings += _pooled(records, names, column="flag", finer="fleet", key="flags")
    records.frame = records.frame.reset_index(drop=True)
    return records


def _nothing_found(settings: CpueSettings, context: Context) -> InputError:
    """Make the error for a selection without strata, which says what is loaded."""
    loaded = context.read(_LOADED, [settings.dataset])
    loaded = loaded[loaded["source"] == settings.source]
    if loaded.empty:
        return InputError(
            f'No Task II data of {settings.source} is loaded under dataset "{settings.dataset}"; '
            "load it with `catchgrid load task2`."
        )
    flags = ", ".join(loaded["flag"].unique())
    gears = ", ".join(sorted(set(loaded["gear"])))
    return InputError(
        f"{settings.source} has no Task II data for some of those flags with that gear. Its flags "
        f"are {flags}; its gears {gears}."
    )


def _no_species(code: str, settings: CpueSettings, all_catches: pd.DataFrame) -> InputError:
    caught = ", ".join(sorted(set(all_catches["species"]))) or "none at all"
    message = f'The selected {settings.source} data has no catch of "{code}"; it has {caught}.'
    if settings.ccsbt and code != settings.species.upper():
        message += ' Without bycatch, use model = "main-effects".'
    return InputError(message)


def _keep_selected(records: CpueRecords, settings: CpueSettings) -> None:
    if settings.years:
        first, last = settings.years
        is_wanted = records.frame["year"].between(first, last)
        records.keep(f"year from {first} to {last}", is_wanted, is_choice=True)
    if settings.year_starts > 1:
        starts_before = records.frame["first_month"] < settings.year_starts
        ends_before = records.frame["last_month"] < settings.year_starts
        records.keep("the period is within one fishing year", starts_before == ends_before)
    if settings.months:
        records.keep_values("month", settings.months)
    if settings.areas and not settings.ccsbt:  # a CCSBT model has default areas, so selects later
        records.keep_values("area", [str(area) for area in settings.areas])


def _screen(records: CpueRecords, settings: CpueSettings, context: Context) -> None:
    """Leave out the datasets that repeat another, or whose catch rate cannot be right."""
    unit = records.effort_unit
    if unit == PER_RECORD:
        units = records.frame["effort_unit"].mode()
        unit = str(units[0]) if len(units) else "hooks"
    gears = sorted(records.frame["gear"].unique())
    tasks = [read_gear(gear, unit, settings, context) for gear in gears]
    screen_datasets(records, [each for each in tasks if len(each.strata)], unit, settings)


def _add_effort(records: CpueRecords, unit: str | None) -> None:
    """Keep the strata that have effort in a unit, by default the commonest, as `EFFORT`.

    A stratum may give its effort in two units, and either will do.
    """
    frame = records.frame
    commonest_first = pd.concat([frame["effort_unit"], frame["effort2_unit"]]).value_counts().index
    if unit is None:
        unit = str(commonest_first[0]) if len(commonest_first) else "hooks"
    if unit == PER_RECORD:
        records.frame = frame.assign(**{EFFORT: 1.0})
    elif unit in commonest_first:
        first = frame["effort"].where(frame["effort_unit"] == unit)
        second = frame["effort2"].where(frame["effort2_unit"] == unit)
        records.frame = frame.assign(**{EFFORT: first.fillna(second)})
    else:
        units = ", ".join(commonest_first) or "none"
        raise InputError(f'effort is "{unit}"; these strata have {units}.')
    records.effort_unit = unit
    records.keep(f"effort in {unit} above 0", records.frame[EFFORT] > 0)


def _add_catches(records: CpueRecords, catches: pd.DataFrame, measure: str | None) -> None:
    """Keep the strata whose catch is known in a measure, and give them a column for each species.

    The measure is "kg" or "number", by default whichever the species is filed in more often.
    A species that a stratum does not list is a zero.
    """
    species = records.species.upper()
    codes = sorted(set(catches["species"]))
    catches = catches[catches["stratum_id"].isin(records.frame.index)]
    catches = catches.dropna(subset=["kg", "number"], how="all")
    own = catches[catches["species"] == species]
    if measure is None:
        measure = "number" if own["number"].count() > own["kg"].count() else "kg"
    records.catch_unit = measure
    records.keep("catch is not withheld", records.frame["catch_basis"] != "withheld")
    records.keep(f"catch is filed in {measure}", _is_filed_in(measure, records.frame, own))

    by_species = catches.pivot(index="stratum_id", columns="species", values=measure)
    by_species = by_species.reindex(index=records.frame.index, columns=codes).fillna(0.0)
    frame = records.frame.join(by_species.add_prefix(OTHER_CATCH))
    records.frame = frame.assign(**{CATCH: by_species[species]})


def _is_filed_in(measure: str, strata: pd.DataFrame, own: pd.DataFrame) -> "pd.Series[bool]":
    """Say which strata have a known catch in a measure, given `own`, the species' catches.

    A submission goes whole if much of its catch lacks the measure. Dropping those catches alone
    would leave its zeros, and a false decline.
    """
    lacks_measure = strata.index.isin(own.loc[own[measure].isna(), "stratum_id"])
    kinds = pd.DataFrame(
        {
            "has_species": strata.index.isin(own["stratum_id"]),
            "lacks_measure": lacks_measure,
            "uses_measure": strata["catch_basis"].isin([measure, "both"]),
            "has_any_catch": strata["catch_basis"] != "none",
        }
    )
    # For each stratum, how many of its submission's strata are of each kind.
    counts = kinds.groupby([strata[name] for name in SUBMISSION], dropna=False).transform("sum")
    mostly_measured = counts["lacks_measure"] <= (1 - _MOSTLY_MEASURED) * counts["has_species"]
    zeros_are_real = (counts["uses_measure"] > 0) | (counts["has_any_catch"] == 0)
    return mostly_measured & zeros_are_real & ~lacks_measure


def _keep_complete(records: CpueRecords, names: list[str], columns: list[str]) -> None:
    """Keep the strata that have each column that the model names; `columns` are all there are."""
    needed = needs.stored_columns(names, set(columns))
    for name in needed:
        if name not in columns:
            hint = did_you_mean(name, columns, f"It has {', '.join(columns)}.")
            raise InputError(f'Task II data has no column "{name}".{hint}')
        records.keep(f"{name} is known", records.frame[name].notna(), blank=name)
    if "lon" in needed or "lat" in needed:
        is_small = records.frame["size_deg"] <= _LARGEST_CELL_DEG
        records.keep(f"the cell is {_LARGEST_CELL_DEG}° or smaller", is_small)


def _pooled(
    records: CpueRecords, names: list[str], *, column: str, finer: str, key: str
) -> list[Finding]:
    """Warn if the strata have several values of a column that the model takes no account of.

    A model that names the column, or its `finer` form, does. `key` is the setting that selects it.
    """
    values = sorted(records.frame[column].unique())
    if len(values) < 2 or column in names or finer in names:
        return []
    finding = Finding(
        f"{column}s-pooled",
        "warn",
        f"{listed(values)} are pooled, so a shift between them looks like a change in abundance.",
        records.species,
        f"Set {key}, or have factor({column}) in a formula.",
        name=f"one {column}",
    )
    return [finding]
