"""What an analysis calls for its shots: read, screened, counted and with the removals listed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid.analyses.shared.losses import RuleLoss, blanks_that_follow_catch, shot_losses
from catchgrid.analyses.shared.seasons import in_fishing_years
from catchgrid.analyses.shared.shot_catches import (
    PREFIXES,
    VERBS,
    Measure,
    allowing_unmeasured,
    measured_rule,
    unmeasured_findings,
)
from catchgrid.analyses.shared.shot_source import (
    MOST_LISTED,
    ShotCatches,
    read_all_shots,
    read_catches,
    read_species,
)
from catchgrid.runner.analysis import Screened
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError, did_you_mean
from catchgrid_etl.findings import Finding, check
from catchgrid_etl.logbooks.names import covariate_name
from catchgrid_etl.screening.settings import Keep, Screening
from catchgrid_etl.screening.shot_rules import ShotRule, Sifted, keep_rule, rules_of, sift
from catchgrid_etl.wording import counted, listed

# The kinds of load that shots and their covariates come from.
SHOT_LOADS = ("logbook", "axis", "covariates", "areas")

_SUBJECT = "shots"
# Screening makes these from `vessel`, so no rule can test them beforehand.
_BLOCK_COLUMNS = ("vessel_block", "block_start")
_HOW_TO_GET_COLUMN = {
    "axis_km": "load a line with `catchgrid load axis`",
    "zone": "map a column to it, or load polygons with `catchgrid load areas --layer zones`",
    "period": "map a column to it, or to time",
    "hour": "map a column to time",
    "distance_nm": "map columns to end_lon and end_lat",
}
_HOW_TO_GET_ANY_COLUMN = "map a column to it with `catchgrid load logbook --map`"


@dataclass(frozen=True)
class Shots:
    """The shots that an analysis works on. The last three fields belong in its outcome.

    Attributes:
        frame: A row for each shot, with its covariates and a column for each catch:
            `kg_<species>` or `n_<species>`. NaN is a catch above zero that was not measured.
        species: The species that were asked for, or all that the logbook has.
        losses: What each rule removed from each year.
        screening: How many shots each rule removed.
        findings: What is doubtful about the shots that were kept.
        tables: `result.removed_shot`, which lists each removed shot with its rule.
    """

    frame: pd.DataFrame
    species: list[str]
    losses: list[RuleLoss]
    screening: list[Screened]
    findings: list[Finding]
    tables: dict[str, pd.DataFrame]


def read_shots(
    context: Context,
    dataset: str,
    screening: Screening,
    *,
    species: Sequence[str] | None = None,
    needs: Sequence[str] = (),
    positive: Sequence[str] = (),
    keep: Sequence[Keep] = (),
    measure: Measure = "kg",
    presence_will_do: Callable[[str], bool] = lambda _: False,
    year_starts: int = 1,
) -> Shots:
    """Read the shots that pass the user's screening, and then the analysis's own rules.

    Species and columns match in any letter case, and the frame has them as they were asked for.

    Args:
        context: The run's way to the database.
        dataset: The dataset whose logbooks to read.
        screening: The `screening` key of the analysis file.
        species: The species whose catch is needed; None for all.
        needs: Columns in which a shot must have a value.
        positive: Columns in which it must have a value above zero, such as effort.
        keep: Any further tests that it must pass.
        measure: Whether the catches are wanted as weights or as numbers of fish.
        presence_will_do: Tells whether a species' catch is of use even if it was not measured.
            A shot with any other such catch is left out.
        year_starts: The first month of the years, for the rules and in the frame.
    """
    shots = in_fishing_years(read_all_shots(context, dataset), year_starts)
    rules = [*rules_of(screening, needs), *_rules_of_analysis(needs, positive, keep)]
    rules = _without_repeats(rules)
    columns = list(dict.fromkeys(name for rule in rules for name in rule.columns))

    named = read_species(context, dataset)
    tested = _tested_catches(columns, shots, named)
    wanted = None if species is None else [*species, *tested.values()]
    catches = read_catches(context, dataset, shots, named, wanted)
    species_read = [str(name) for name in catches.kg]
    own_species = species_read if species is None else list(dict.fromkeys(species))
    amounts = catches.kg if measure == "kg" else catches.number
    _require_amounts(dataset, amounts[own_species], measure, is_each_needed=species is not None)
    shots = _with_catches(shots, catches, measure, tested)
    shots = shots.assign(**{name: shots[_find_column(name, shots, dataset)] for name in columns})

    rules = [allowing_unmeasured(rule, list(tested)) for rule in rules]
    if catches.is_unread.any(axis=None):
        is_read = ~catches.is_unread.any(axis=1)
        rules.insert(0, ShotRule("catch could be read", lambda left: is_read[left.index]))
    is_unmeasured = (amounts.isna() & ~catches.is_unread)[own_species].any()
    must_be_measured = [
        name for name in own_species if is_unmeasured[name] and not presence_will_do(name)
    ]
    if must_be_measured:
        rules.append(measured_rule(must_be_measured, measure))

    sifted = sift(shots, rules, screening.block_years)
    if sifted.shots.empty:
        raise _none_left(dataset, shots, rules, sifted)
    findings = []
    if is_unmeasured.any():
        is_last = sifted.removed_by == len(rules) - 1
        removed = shots.loc[sifted.removed_by.index[is_last & bool(must_be_measured)]]
        findings += unmeasured_findings(sifted.shots, removed, own_species, measure)
    for name in [] if species is None else own_species:
        findings += blanks_that_follow_catch(shots, rules, sifted, name, PREFIXES[measure] + name)
    loads = set(shots["load_id"].unique().tolist())
    for name in species_read:
        if silent_loads := loads - set(named.loc[named["key"] == name.upper(), "load_id"]):
            # A false zero also misleads a rule on that catch, in the shots that it removes.
            used = shots if name in tested.values() else sifted.shots
            findings.append(_unnamed_species(name, silent_loads, used))
    return Shots(
        # A copy has the many columns of a wide logbook in one piece, as pandas wants them.
        frame=sifted.shots.reset_index(drop=True).copy(),
        species=own_species,
        losses=shot_losses(shots, rules, sifted, choices=[keep_rule(test) for test in keep]),
        screening=_counts(len(shots), rules, sifted),
        findings=[*findings, *_starts_on_land(sifted.shots)],
        tables={"result.removed_shot": _removed(shots, rules, sifted)},
    )


def _rules_of_analysis(
    needs: Sequence[str], positive: Sequence[str], keep: Sequence[Keep]
) -> list[ShotRule]:
    tests = list(keep)
    for name in needs:
        if name not in positive and name not in _BLOCK_COLUMNS:
            tests.append(Keep(column=name))
    if any(name in _BLOCK_COLUMNS for name in needs):
        tests.append(Keep(column="vessel"))
    tests += [Keep(column=name, above=0) for name in positive]
    return [keep_rule(test) for test in tests]


def _without_repeats(rules: Sequence[ShotRule]) -> list[ShotRule]:
    """Test only once that a column has a value: twice would make two rows of one name."""
    tested = set()
    kept = []
    for rule in rules:
        if rule.only_needs_value:
            if rule.columns in tested:
                continue
            tested.add(rule.columns)
        kept.append(rule)
    return kept


def _tested_catches(
    columns: Sequence[str], shots: pd.DataFrame, named: pd.DataFrame
) -> dict[str, str]:
    """Find the species of each column that is a catch. One such as n_hooks is a covariate."""
    tested = {}
    for name in columns:
        is_count = name[2:].upper() in set(named["key"]) and covariate_name(name) not in shots
        if name.startswith("kg_") or (name.startswith("n_") and is_count):
            tested[name] = name.partition("_")[2]
    return tested


def _with_catches(
    shots: pd.DataFrame, catches: ShotCatches, measure: Measure, tested: dict[str, str]
) -> pd.DataFrame:
    """Add the catches in the analysis's measure, and those in either that a rule tests."""
    by_measure = {"kg_": catches.kg, "n_": catches.number}
    added = by_measure[PREFIXES[measure]].add_prefix(PREFIXES[measure])
    for name, species in tested.items():
        by_species = by_measure[name.removesuffix(species)]
        spelling = {str(each).upper(): each for each in by_species}
        added[name] = by_species[spelling[species.upper()]]
    return shots.drop(columns=added.columns, errors="ignore").join(added)


def _require_amounts(
    dataset: str, amounts: pd.DataFrame, measure: Measure, is_each_needed: bool
) -> None:
    """Refuse weights of what was only ever counted, and numbers of what was only weighed."""
    is_lacking = amounts.isna().any() & ~(amounts > 0).any()
    if is_lacking.any() and (is_each_needed or is_lacking.all()):
        other: Measure = "number" if measure == "kg" else "kg"
        raise InputError(
            f'No catch of {is_lacking.idxmax()} in "{dataset}" was {VERBS[measure]}. If it was '
            f'{VERBS[other]}, a CPUE analysis can use catch = "{other}".'
        )


def _find_column(name: str, shots: pd.DataFrame, dataset: str) -> str:
    """Find the column that a user means: as written, in another case, or as loading named it."""
    if name in shots:
        return name
    by_folded = {str(column).casefold(): str(column) for column in shots}
    found = by_folded.get(name.casefold(), covariate_name(name))
    if found in shots:
        return found
    filled = [str(column) for column in shots if shots[column].notna().any()]
    hint = did_you_mean(name, filled, f"Its columns are {listed(filled, MOST_LISTED)}.")
    raise InputError(f'The logbook of "{dataset}" has no column "{name}".{hint}')


def _none_left(
    dataset: str, shots: pd.DataFrame, rules: Sequence[ShotRule], sifted: Sifted
) -> InputError:
    """Say which rule removed the last shots, and what to do about it."""
    rule = rules[len(sifted.remaining) - 1]
    mend = "change the analysis"
    if rule.setting:
        mend = f"change screening.{rule.setting} or set it to false"
    for name in rule.columns:
        if shots[name].isna().all():
            how_to_get = _HOW_TO_GET_COLUMN.get(name, _HOW_TO_GET_ANY_COLUMN)
            return InputError(
                f'No shot of "{dataset}" has {name}, which the rule "{rule.name}" needs; '
                f"{how_to_get}, or {mend}."
            )
    before = [len(shots), *sifted.remaining][-2]
    return InputError(
        f'The rule "{rule.name}" removes the last {before:,} of the {len(shots):,} shots of '
        f'"{dataset}"; {mend}.'
    )


def _counts(total: int, rules: Sequence[ShotRule], sifted: Sifted) -> list[Screened]:
    """Count the shots that each rule removed and left, as rows of `pub.screening`."""
    rows = [Screened(_SUBJECT, "shots in the logbook", 0, total)]
    for rule, left in zip(rules, sifted.remaining, strict=True):
        before = rows[-1].remaining
        rows.append(Screened(_SUBJECT, rule.name, before - left, left))
    return rows


def _removed(shots: pd.DataFrame, rules: Sequence[ShotRule], sifted: Sifted) -> pd.DataFrame:
    """List each removed shot with its rule, as rows of `result.removed_shot`."""
    removed = shots.loc[sifted.removed_by.index, ["id", "load_id", "line", "shot_id"]]
    names = np.array([rule.name for rule in rules], object)
    return removed.rename(columns={"id": "shot"}).assign(rule=names[sifted.removed_by])


def _unnamed_species(species: str, silent_loads: set[int], used: pd.DataFrame) -> Finding:
    """Report files that never name a species: if it was not recorded, their zeros are false."""
    years = used.loc[used["load_id"].isin(silent_loads), "year"]
    return check(
        "species-not-named",
        years.empty,
        f"{len(years):,} of {counted(len(used), 'shot')} come from files that never name {species} "
        f"(load {listed(sorted(silent_loads))}), and count as catching none.",
        subject=species,
        mend="If it was not recorded then, leave those years out.",
        years=sorted(years.astype(int).unique().tolist()),
        rows=len(years),
        share=len(years) / len(used),
        name="species is in every logbook",
    )


def _starts_on_land(kept: pd.DataFrame) -> list[Finding]:
    """Warn of the kept shots that start on land."""
    years = kept.loc[kept["ocean"] == "land", "year"]
    if years.empty:
        return []
    finding = Finding(
        "shots-on-land",
        "warn",
        f"{len(years):,} of {counted(len(kept), 'shot')} start on land by the coastline in use, "
        "and are kept.",
        _SUBJECT,
        'To remove them, add {column = "ocean", exclude = ["land"]} to screening.keep.',
        years=tuple(sorted(years.astype(int).unique().tolist())),
        rows=len(years),
        share=len(years) / len(kept),
        name="positions are at sea",
    )
    return [finding]
