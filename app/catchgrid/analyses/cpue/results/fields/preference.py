"""Measure how the fleet's choice of place follows predicted density, year by year.

A model with fields takes the places fished as given. If the fleet comes to prefer the good places,
the poor ones go unseen, are predicted too high, and the index falls less than the stock does
(Conn, Thorson & Johnson 2017). Each year's preference b is the maximum-likelihood estimate in

    effort in a cell ∝ area × density^b

so 0 is fishing at random, and 1 is fishing in proportion to the fish. The thresholds are
judgements.
"""

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import softmax

from catchgrid.analyses.shared.columns import EFFORT
from catchgrid.analyses.shared.index_series import Series
from catchgrid_etl.arrays import Array, Index
from catchgrid_etl.findings import Finding, check

_MOST_PREFERENCE = 20.0
_FEWEST_RECORDS = 10
# Where log density varies less than this among cells, there is nothing to prefer.
_LEAST_LOG_SPREAD = 0.01
# Density is taken to be at least this share of its mean, since the log of next to nothing would
# rule the estimate.
_LEAST_DENSITY_SHARE = 1e-3
# Periods of a third of the years are compared. Choice has shifted if the fished places' advantage
# changes by this factor, and the preference by this many standard errors.
_PERIODS = 3
_SHIFT_FACTOR = 1.2
_SHIFT_Z = 3.5


def preference_rows(
    records: pd.DataFrame, cell_of_record: Index, density: Array, area_km2: Array, years: Index
) -> pd.DataFrame:
    """Make the rows of `pub.cpue_preference`.

    Args:
        records: With `year` and `EFFORT`.
        cell_of_record: The cell that each lies in; -1 for one outside the grid.
        density: Years × cells.
        area_km2: Each cell's.
        years: Those of `density`.
    """
    rows = []
    for year, in_cells in zip(years, density, strict=True):
        is_chosen = (records["year"] == year).to_numpy() & (cell_of_record >= 0)
        mean = np.average(in_cells, weights=area_km2)
        if is_chosen.sum() < _FEWEST_RECORDS or not mean > 0:
            continue
        relative = np.maximum(in_cells / mean, _LEAST_DENSITY_SHARE)
        cells = cell_of_record[is_chosen]
        effort = records[EFFORT].to_numpy(float)[is_chosen]
        preference, se = _preference(np.log(relative), area_km2, cells, effort / effort.sum())
        advantage = np.average(relative[cells], weights=effort)
        rows.append((year, int(is_chosen.sum()), preference, se, advantage))
    return pd.DataFrame(rows, columns=["year", "records", "preference", "se", "advantage"])


def _preference(
    log_density: Array, area_km2: Array, cells: Index, effort_shares: Array
) -> tuple[float, float]:
    """Estimate one year's b, with an error that takes the records to be independent."""
    if log_density.std() < _LEAST_LOG_SPREAD:
        return np.nan, np.nan
    fished_mean = effort_shares @ log_density[cells]

    def expected_shares(preference: float) -> Array:
        return np.asarray(softmax(np.log(area_km2) + preference * log_density))

    def score(preference: float) -> float:
        return float(fished_mean - expected_shares(preference) @ log_density)

    if score(-_MOST_PREFERENCE) * score(_MOST_PREFERENCE) > 0:
        return np.nan, np.nan
    preference = float(brentq(score, -_MOST_PREFERENCE, _MOST_PREFERENCE))
    information = expected_shares(preference) @ (log_density - fished_mean) ** 2
    spread = np.linalg.norm(effort_shares * (log_density[cells] - fished_mean))
    return preference, float(spread / information)


def of_preference(rows: pd.DataFrame, index: Series, is_modelled: bool) -> list[Finding]:
    """Check that the preference is steady, by comparing the two periods that differ most.

    `is_modelled` says whether the fit allows for the choice of place.
    """
    rows = rows.dropna().astype(float)
    if len(rows) < 2:
        return []
    width = max(len(rows) // _PERIODS, 1)
    periods = rows.assign(variance=rows["se"] ** 2 / width).rolling(width).mean().dropna()
    periods["first"] = rows["year"].shift(width - 1)
    periods["last"] = rows["year"]
    extremes = sorted([int(periods["advantage"].argmin()), int(periods["advantage"].argmax())])
    early, late = (periods.iloc[position] for position in extremes)
    change = late["advantage"] / early["advantage"]
    z = (late["preference"] - early["preference"]) / np.sqrt(early["variance"] + late["variance"])
    has_shifted = abs(np.log(change)) > np.log(_SHIFT_FACTOR) and z * np.sign(change - 1) > _SHIFT_Z

    def in_words(period: "pd.Series[float]") -> str:
        span = dict.fromkeys(f"{period[end]:.0f}" for end in ("first", "last"))
        return f"{period['advantage']:.2f} times in {'-'.join(span)}"

    cause = "Even with preferential = true, the" if is_modelled else "The"
    option = "Add" if is_modelled else "Set preferential = true under [fields], add"
    finding = check(
        "choice-of-place-shifts",
        not has_shifted,
        f"The places fished had the grid's mean density {in_words(early)}, and {in_words(late)}; "
        f"the preference went from {early['preference']:.2f} to {late['preference']:.2f}.",
        subject="index",
        mend=f"{cause} fields allow for only part of such a shift, so the later years are likely "
        f"too {'high' if change > 1 else 'low'} against the earlier. {option} the habitat that the "
        "fleet chooses by, or use a grid of the ground that is fished throughout.",
        years=index.years[index.years > early["last"]].tolist(),
        share=float((index.years > early["last"]).mean()),
        name="choice of place is steady",
    )
    return [finding]
