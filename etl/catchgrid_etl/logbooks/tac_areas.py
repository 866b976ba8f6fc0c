"""Which of a species' TACs for one year add up to its whole: areas do, and their totals do not."""

import math
import re
from collections.abc import Collection
from itertools import accumulate, combinations

import pandas as pd

from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.total_words import Label, label_key, read_label
from catchgrid_etl.wording import listed

# What joins the areas in a name such as W/C/WYK or "W and C".
_JOINERS = re.compile(r"\s*[/+&,]\s*|\s+and\s+")
_ASIDES = re.compile(r"\(.*?\)|\bcombined\b")
# Published tables round each area to a tonne.
_ROUNDING_T = 0.5
# A judgement: beyond this share of a total, a difference is not rounding however small.
_MOST_ROUNDING_SHARE = 0.01
# The sums of more areas than this are too many to try, and would match by chance.
_MOST_AREAS_TRIED = 8
# A judgement: a TAC of this many significant figures does not equal all the others' sum by chance.
_TELLING_FIGURES = 3
# A judgement: a total that was set apart from its areas, or revised, is within this share of them.
_NEAR_SHARE = 0.05
_OUTCOMES = ["whole", "spare", "within", "twice", "differs", "doubtful", "inferred", "unclear"]

# From a row to its TAC.
Tonnes = dict[int, float]
# From some of `_OUTCOMES` to the rows that have them.
Outcomes = dict[str, list[int]]


def settle_areas(records: FileRecords) -> None:
    """Leave in `records` only the rows that add up to each species' TAC for each year.

    That is its row of the total if it has one, whose area is then made blank. Otherwise it is its
    areas, less any subtotals and any rows that are part of another.
    """
    frame = records.frame
    marked: Outcomes = {outcome: [] for outcome in _OUTCOMES}
    for _, rows in frame[frame["keep"]].groupby(["year", "species"]):
        tonnes = dict(zip(rows.index, rows["tac_t"], strict=True))
        areas = dict(zip(rows.index, rows["area"].fillna(""), strict=True))
        within = _rows_within_others(areas)
        marked["within"] += within
        if len(within) == len(rows):
            marked["differs"] += within
            continue
        rest = {row: tonnes[row] for row in tonnes if row not in within}
        marked["differs"] += [row for row in within if tonnes[row] > sum(rest.values())]
        for outcome, its_rows in _judge(rest, areas).items():
            marked[outcome] += its_rows
    marks = pd.DataFrame({name: frame.index.isin(marked[name]) for name in marked}, frame.index)
    _tell(records, marks)
    frame.loc[marks["whole"], "area"] = None


def _rows_within_others(areas: dict[int, str]) -> list[int]:
    """Find the rows such as "of which inshore", or "North, of which inshore" beside North."""
    parents = {"", *map(label_key, areas.values())}
    labels = {row: read_label(area) for row, area in areas.items()}
    return [row for row, label in labels.items() if label.kind == "part" and label.of in parents]


def _judge(tonnes: Tonnes, areas: dict[int, str]) -> Outcomes:
    """Sort the rows of one species and year into its whole, its areas and their subtotals."""
    labels = {row: read_label(areas[row]) if areas[row] else Label("total") for row in tonnes}
    wholes = [row for row in tonnes if labels[row] == Label("total")]
    # Total North or All may be the whole or a subtotal; only the figures can tell.
    sums = [row for row in tonnes if labels[row].kind == "total" and labels[row].of]
    alls = [row for row in tonnes if labels[row].kind == "doubtful"]
    sums += [row for row in alls if tonnes[row] == max(tonnes.values())]
    if len(tonnes) == 1:
        return {"whole": wholes + sums}
    named = {row: areas[row] for row in tonnes if row not in wholes + sums}
    subtotals = [row for row in named if _is_subtotal(row, named)]
    parts = {row: tonnes[row] for row in named if row not in subtotals}
    # Such a row stands for areas that are not all there, or else it is wrong.
    orphans = [row for row in sums + subtotals if not _is_borne_out(tonnes[row], parts)]
    if wholes:
        return _judge_by_whole(wholes, orphans, parts, tonnes, areas)

    covering = [row for row in sums if _adds_up(parts, tonnes[row])]
    unexplained = [row for row in sums if row in orphans and row not in covering]
    if len(covering) > 1 or (unexplained and len(sums) > 1):
        return {"twice": list(tonnes)}
    least_whole_t = (1 - _NEAR_SHARE) * sum(parts.values())
    covering += [row for row in unexplained if tonnes[row] >= least_whole_t]
    if covering:
        return _judge_by_whole(covering, [], parts, tonnes, areas)

    # An area that equals the sum of others may be their subtotal, or may do so by chance.
    like_sums = _like_sums(parts)
    inferred = [row for row in like_sums if _is_plainly_total(row, parts)][:1]
    if inferred:
        spare = [row for row in tonnes if row not in inferred]
        return {"whole": inferred, "inferred": inferred, "spare": spare}
    doubtful = like_sums + _last_if_near_total(parts) + [row for row in alls if row in parts]
    return {"spare": sums + subtotals, "differs": orphans, "doubtful": doubtful}


def _judge_by_whole(
    wholes: list[int], orphans: list[int], parts: Tonnes, tonnes: Tonnes, areas: dict[int, str]
) -> Outcomes:
    """Take the largest of the rows that are called the total, and check it against the rest."""
    whole = max(wholes, key=tonnes.__getitem__)
    # Two totals with no areas to bear them out may be those of two regions.
    for row in wholes:
        is_repeat = bool(parts) and tonnes[row] == tonnes[whole]
        if row != whole and not (is_repeat or _is_borne_out(tonnes[row], parts)):
            return {"twice": list(tonnes)}
    outcomes = {"whole": [whole], "spare": [row for row in tonnes if row != whole]}
    with_orphans = parts | {row: tonnes[row] for row in orphans}
    if not (_adds_up(parts, tonnes[whole]) or _adds_up(with_orphans, tonnes[whole])):
        is_named = any(areas[row] for row in wholes)
        outcomes["differs" if is_named else "unclear"] = [whole]
    return outcomes


def _tell(records: FileRecords, marks: pd.DataFrame) -> None:
    records.reject(
        marks["twice"],
        "the rows of this species and year give several totals; leave one, or keep only the "
        "areas with [where] in a map",
    )
    records.reject(
        marks["unclear"],
        "it has no area, and is not the sum of the rows that have one; give it an area, or call "
        "it Total",
    )
    records.warn_rows(
        marks["differs"],
        "tac-total-differs",
        'a total, subtotal or "of which" does not fit the areas. A total is used in their place; '
        "the others are left out.",
        mend="Check which is right, and load the file again if it needs correcting. If the row "
        "is an area of its own, give it a plain name under [codes.area] in a map.",
    )
    inferred = records.frame.loc[marks["inferred"], "area"].unique()
    records.warn_rows(
        marks["inferred"],
        "tac-total-inferred",
        "an area's TAC is the sum of all the other areas', so it is taken as their total.",
        quoted=f"It is that of {listed(inferred)}.",
        mend='If so, put "ITS NAME" = "total" under [codes.area] in a map. If it is an area of '
        "its own, add a row with the true total.",
    )
    doubtful = records.frame.loc[marks["doubtful"], "area"].unique()
    records.warn_rows(
        marks["doubtful"],
        "tac-like-subtotal",
        "an area's TAC or name is like that of a sum of other areas. It is added to them.",
        quoted=f"It is that of {listed(doubtful)}.",
        mend='If it is their total, put "ITS NAME" = "subtotal" under [codes.area] in a map.',
    )
    records.note_rows(
        marks["within"], "parts-left-out", 'the area is "of which", so it is not added again.'
    )
    records.leave_out(
        marks["spare"] | marks["within"], "areas or subtotals that another row counts"
    )


def _is_subtotal(row: int, areas: dict[int, str]) -> bool:
    """Say whether an area is called a subtotal, or is named after others that have rows."""
    if read_label(areas[row]).kind == "subtotal":
        return True
    pieces = _JOINERS.split(_bare(areas[row]))
    others = {_bare(area) for other, area in areas.items() if other != row}
    return len(pieces) > 1 and others.issuperset(pieces)


def _bare(area: str) -> str:
    return _ASIDES.sub("", area.casefold()).strip()


def _is_plainly_total(row: int, parts: dict[int, float]) -> bool:
    """Say whether an area equals the sum of all the others, and is not a round figure."""
    others = [tonnes for other, tonnes in parts.items() if other != row]
    n_figures = len(f"{parts[row]:.3f}".replace(".", "").strip("0"))
    return n_figures >= _TELLING_FIGURES and _agrees(sum(others), parts[row], len(others))


def _last_if_near_total(parts: Tonnes) -> list[int]:
    """Give the last area if it is nearly the sum of those above, as a total by any name is."""
    rows = [row for row in parts if parts[row] > 0]
    above_t = [parts[row] for row in rows[:-1]]
    is_near = len(above_t) > 1 and math.isclose(sum(above_t), parts[rows[-1]], rel_tol=_NEAR_SHARE)
    return rows[-1:] if is_near else []


def _like_sums(parts: Tonnes) -> list[int]:
    """Find the areas that equal the sum of two or more others."""
    found = []
    for row, amount_t in parts.items():
        others_t = [tonnes for other, tonnes in parts.items() if other != row and tonnes > 0]
        if _is_sum(amount_t, others_t, 2):
            found.append(row)
    return found


def _adds_up(parts: Tonnes, total_t: float) -> bool:
    """Say whether the areas come to a total, perhaps without one that is like a subtotal."""
    spares_t = [0, *(parts[row] for row in _like_sums(parts))]
    return any(_agrees(sum(parts.values()) - each, total_t, len(parts)) for each in spares_t)


def _is_borne_out(subtotal_t: float, parts: Tonnes) -> bool:
    """Say whether some areas come to a subtotal. Among many, they must be next to each other."""
    parts_t = list(parts.values())
    runs = (enumerate(accumulate(parts_t[start:]), 1) for start in range(len(parts_t)))
    is_run = any(_agrees(sum_t, subtotal_t, size) for run in runs for size, sum_t in run)
    return is_run or _is_sum(subtotal_t, parts_t, 1)


def _is_sum(amount_t: float, parts_t: Collection[float], fewest: int) -> bool:
    """Say whether an amount is the sum of `fewest` or more of the parts."""
    n_parts = len(parts_t)
    sizes = range(fewest, n_parts + 1) if n_parts <= _MOST_AREAS_TRIED else [n_parts]
    sums = ((sum(some), size) for size in sizes for some in combinations(parts_t, size))
    return any(_agrees(total_t, amount_t, size) for total_t, size in sums)


def _agrees(sum_t: float, total_t: float, n_parts: int) -> bool:
    allowed_t = min(_ROUNDING_T * (n_parts + 1), _MOST_ROUNDING_SHARE * total_t)
    return math.isclose(sum_t, total_t, abs_tol=allowed_t)
