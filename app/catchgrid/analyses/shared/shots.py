"""What an analysis calls for its shots: read, screened, counted and with the removals listed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from catchgrid.analyses.shared.shot_source import read_all_shots, read_catches, suggestion
from catchgrid.runner.analysis import Check, Screened
from catchgrid.runner.context import Context
from catchgrid_etl.errors import InputError
from catchgrid_etl.logbooks.names import covariate_name
from catchgrid_etl.screening.settings import Keep, Screening
from catchgrid_etl.screening.shot_rules import Rule, Sifted, keep_rule, rules_of, sift

SHOT_LOADS = ("logbook", "axis", "covariates", "areas")

_SUBJECT = "shots"
_BLOCKS = ("vessel_block", "block_start")
_WHENCE = {
    "axis_km": "load a line with `catchgrid load axis`",
    "zone": "map a column to it, or load polygons with `catchgrid load areas --layer zones`",
    "period": "map a column to it, or to time",
    "distance_nm": "map columns to end_lon and end_lat",
}


@dataclass(frozen=True)
class Shots:
    """`tables`, `screening` and `checks` belong in the analysis's outcome."""

    frame: pd.DataFrame
    species: list[str]
    screening: list[Screened]
    checks: list[Check]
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
) -> Shots:
    """The shots that pass `screening`, and then the analysis's own rules.

    Those are `keep`, a value in each column of `needs`, and one above zero in each of `positive`.
    Species and columns match in any letter case, and the frame has them as they were asked for.
    """
    shots = read_all_shots(context, dataset)
    rules = rules_of(screening, needs) + [keep_rule(each) for each in keep]
    known = [name for name in needs if name not in (*positive, *_BLOCKS)]
    known += ["vessel"] if set(needs) & set(_BLOCKS) else []
    rules += [keep_rule(Keep(column=name)) for name in known]
    rules += [keep_rule(Keep(column=name, above=0)) for name in positive]
    columns = list(dict.fromkeys(name for rule in rules for name in rule.columns))
    others = [name[3:] for name in columns if name.startswith("kg_")]
    catches, checks = read_catches(
        context, dataset, shots, None if species is None else [*species, *others]
    )
    names = list(catches) if species is None else list(dict.fromkeys(species))
    shots = shots.join(catches.add_prefix("kg_"))
    shots = shots.assign(**{name: shots[_column(name, shots, dataset)] for name in columns})
    if catches.isna().any(axis=None):
        kg = [f"kg_{name}" for name in catches]
        rules.insert(0, Rule("catch could be read", lambda left: left[kg].notna().all(axis=1)))
    # The same test twice would remove nothing, and make two rows of one name.
    rules = [rule for at, rule in enumerate(rules) if not _repeats(rule, rules[:at])]
    sifted = sift(shots, rules, screening.block_years)
    if sifted.shots.empty:
        raise _none_left(dataset, shots, rules, sifted)
    return Shots(
        sifted.shots.reset_index(drop=True),
        [str(name) for name in names],
        _counts(len(shots), rules, sifted),
        checks + _land_check(sifted.shots),
        {"result.removed_shot": _removed(shots, rules, sifted)},
    )


def _repeats(rule: Rule, earlier: Sequence[Rule]) -> bool:
    return rule.name.endswith(" is known") and any(each.name == rule.name for each in earlier)


def _column(name: str, shots: pd.DataFrame, dataset: str) -> str:
    by_case = {str(each).casefold(): str(each) for each in shots}
    found = name if name in shots else by_case.get(name.casefold(), covariate_name(name))
    if found not in shots:
        raise InputError(
            f'The logbook of "{dataset}" has no column "{name}". '
            + suggestion(
                name, [str(each) for each in shots if shots[each].notna().any()], "columns"
            )
        )
    return found


def _none_left(
    dataset: str, shots: pd.DataFrame, rules: Sequence[Rule], sifted: Sifted
) -> InputError:
    rule = rules[len(sifted.remaining) - 1]
    before = [len(shots), *sifted.remaining][-2]
    setting = f"screening.{rule.setting}"
    mend = f"change {setting} or set it to false" if rule.setting else "change the analysis"
    for name in rule.columns:
        if shots[name].isna().all():
            whence = _WHENCE.get(name, "map a column to it with `catchgrid load logbook --map`")
            return InputError(
                f'No shot of "{dataset}" has {name}, which the rule "{rule.name}" needs; '
                f"{whence}, or {mend}."
            )
    return InputError(
        f'The rule "{rule.name}" removes the last {before:,} of the {len(shots):,} shots of '
        f'"{dataset}"; {mend}.'
    )


def _counts(total: int, rules: Sequence[Rule], sifted: Sifted) -> list[Screened]:
    before = [total, *sifted.remaining]
    return [Screened(_SUBJECT, "shots in the logbook", 0, total)] + [
        Screened(_SUBJECT, rule.name, had - left, left)
        for rule, had, left in zip(rules, before, sifted.remaining, strict=False)
    ]


def _removed(shots: pd.DataFrame, rules: Sequence[Rule], sifted: Sifted) -> pd.DataFrame:
    removed = shots.loc[sifted.removed_by.index, ["id", "load_id", "line", "shot_id"]]
    names = np.array([rule.name for rule in rules], object)
    return removed.rename(columns={"id": "shot"}).assign(rule=names[sifted.removed_by])


def _land_check(shots: pd.DataFrame) -> list[Check]:
    if not (on_land := int((shots["ocean"] == "land").sum())):
        return []
    detail = (
        f"{on_land:,} of {len(shots):,} shots start on land by the coastline in use, and are kept. "
        'To remove them, add {column = "ocean", exclude = ["land"]} to screening.keep.'
    )
    return [Check(_SUBJECT, "positions are at sea", "warn", detail)]
