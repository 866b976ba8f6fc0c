"""Which of a species' TACs for one year add up to its whole: areas do, and their totals do not."""

import math
import re
from collections.abc import Collection
from itertools import combinations

import pandas as pd

from catchgrid_etl.logbooks.reading.records import FileRecords
from catchgrid_etl.wording import listed

_SUBTOTAL = re.compile(r"\b(sub|sous)[- ]?totale?s?\b", re.IGNORECASE)
_TOTAL = re.compile(
    r"\b(total[est]?|gesamt|overall|sum)\b|^all( (areas|zones|regions))?$|[a-z][- ]?wide$",
    re.IGNORECASE,
)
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
_OUTCOMES = ["spare", "twice", "differs", "doubtful", "inferred", "unclear"]


def settle_areas(records: FileRecords) -> None:
    """Leave in `records` only the rows that add up to each species' TAC for each year.

    That is its row of the total if it has one, whose area is then made blank. Otherwise it is its
    areas, less any subtotals.
    """
    frame = records.frame
    marks = pd.DataFrame(False, frame.index, _OUTCOMES)
    totals: list[int] = []
    for _, rows in frame[frame["keep"]].groupby(["year", "species"]):
        if len(rows) == 1:
            totals += [row for row in rows.index if _is_whole(rows["area"][row])]
            continue
        tonnes = dict(zip(rows.index, rows["tac_t"], strict=True))
        areas = dict(zip(rows.index, rows["area"], strict=True))
        wholes = [row for row in rows.index if _is_whole(areas[row])]
        named = {row: areas[row] for row in rows.index if row not in wholes}
        parts = {row: tonnes[row] for row in named if not _is_subtotal(row, named)}
        # An area that equals the sum of others may be their subtotal, or may do so by chance.
        like_sums = [row for row in parts if _is_sum_of_others(row, tonnes[row], parts)]
        inferred = [row for row in like_sums if not wholes and _is_plainly_total(row, parts)]
        # Two totals with no areas to bear them out may be those of two regions.
        if len({tonnes[row] for row in wholes}) > 1 or (len(wholes) > 1 and not parts):
            marks.loc[rows.index, "twice"] = True
        elif inferred:
            marks.loc[inferred[0], "inferred"] = True
            marks.loc[rows.index.drop(inferred[0]), "spare"] = True
            totals.append(inferred[0])
        elif wholes:
            sums = [sum(parts.values()) - left for left in [0, *(parts[row] for row in like_sums)]]
            adds_up = any(_agrees(each, tonnes[wholes[0]], len(parts)) for each in sums)
            is_unnamed = all(pd.isna(areas[row]) for row in wholes)
            if parts and not adds_up:
                marks.loc[wholes[0], "unclear" if is_unnamed else "differs"] = True
            marks.loc[rows.index.drop(wholes[0]), "spare"] = True
            totals.append(wholes[0])
        else:
            subtotals = [row for row in named if row not in parts]
            # A subtotal whose own areas are not all there cannot be left out, nor added.
            orphans = [row for row in subtotals if not _is_sum(tonnes[row], parts.values(), 1)]
            is_searched = len(parts) <= _MOST_AREAS_TRIED
            marks.loc[orphans if is_searched else [], "differs"] = True
            marks.loc[subtotals, "spare"] = True
            marks.loc[like_sums, "doubtful"] = True
    _tell(records, marks)
    frame.loc[totals, "area"] = None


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
        "a total or subtotal is not the sum of the areas. A total is used in their place; a "
        "subtotal is left out.",
        mend="Check which is right, and load the file again if it needs correcting.",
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
        "an area's TAC equals the sum of other areas'. It is added to them.",
        quoted=f"It is that of {listed(doubtful)}.",
        mend='If it is their total, put "ITS NAME" = "subtotal" under [codes.area] in a map.',
    )
    records.leave_out(marks["spare"], "areas or subtotals that another row counts")


def _is_whole(area: str) -> bool:
    return pd.isna(area) or bool(_TOTAL.search(area) and not _SUBTOTAL.search(area))


def _is_subtotal(row: int, areas: dict[int, str]) -> bool:
    """Say whether an area is called a subtotal, or is named after others that have rows."""
    if _SUBTOTAL.search(areas[row]):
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


def _is_sum_of_others(row: int, amount_t: float, parts: dict[int, float]) -> bool:
    others = [tonnes for other, tonnes in parts.items() if other != row and tonnes > 0]
    return _is_sum(amount_t, others, 2)


def _is_sum(amount_t: float, parts_t: Collection[float], fewest: int) -> bool:
    """Say whether an amount is the sum of `fewest` or more of the parts."""
    n_parts = len(parts_t)
    sizes = range(fewest, n_parts + 1) if n_parts <= _MOST_AREAS_TRIED else [n_parts]
    sums = ((sum(some), size) for size in sizes for some in combinations(parts_t, size))
    return any(_agrees(total_t, amount_t, size) for total_t, size in sums)


def _agrees(sum_t: float, total_t: float, n_parts: int) -> bool:
    allowed_t = min(_ROUNDING_T * (n_parts + 1), _MOST_ROUNDING_SHARE * total_t)
    return math.isclose(sum_t, total_t, abs_tol=allowed_t)
