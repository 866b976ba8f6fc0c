"""Write the head of an effort report: what was raised, and how much of the total is an estimate."""

import pandas as pd

from catchgrid.publish.findings import percent
from catchgrid.publish.phrases import in_series, interval, rounded, years_covered
from catchgrid.publish.presentation import Head
from catchgrid.publish.results import Results
from catchgrid_etl.wording import counted

_METHODS = {
    "raked": "Reported effort is raised until its catch matches Task I (raking)",
    "beare2015": "Reported effort is raised by the recipe of Beare (2015)",
}
_BORROWED = ("other_years", "other_fleets")
_MOST_FLAGS_NAMED = 8
_LARGEST_FLAGS = 3


def head(results: Results) -> Head:
    """Describe the total of all the flags that were published."""
    annual = results.view("pub.effort_annual")
    if annual.empty:
        return Head()
    settings = results.settings
    unit = annual["effort_unit"].iloc[0].replace("_", " ")
    flags = sorted(annual["flag"].unique())
    named = in_series(flags) if len(flags) <= _MOST_FLAGS_NAMED else counted(len(flags), "flag")
    species = settings.get("species")
    known = annual[annual["raised_effort"] > 0]
    return Head(
        species=f"Raised by the catch of {in_series(species)}" if species else "",
        data=f"{settings['source']}'s Task I (total catch) and Task II (catch and effort by cell), "
        f"gear {annual['gear'].iloc[0]}, for {named}",
        years=years_covered(annual["year"]),
        model=_METHODS.get(settings.get("method", ""), ""),
        units=f"Effort is in {unit}, and catch in tonnes.",
        result=[*_last_year(results, known, unit), *_what_it_rests_on(known)],
        doubts=_doubts(annual),
    )


def _last_year(results: Results, known: pd.DataFrame, unit: str) -> list[str]:
    """Give the last year's total, and the flags that have most of it."""
    totals = results.view("pub.effort_total", ("year",))
    totals = totals[totals["raised_effort"] > 0]
    if totals.empty:
        return []
    last = totals.iloc[-1]
    peak = totals.nlargest(1, "raised_effort").iloc[0]
    text = (
        f"Total effort in {last['year']} is {rounded(last['raised_effort'])} {unit}"
        f"{interval(last['raised_lo'], last['raised_hi'])}"
    )
    by_flag = known[known["year"] == last["year"]].groupby("flag")["raised_effort"].sum()
    if len(by_flag) > 1:
        shares = by_flag.nlargest(_LARGEST_FLAGS) / by_flag.sum()
        text += ", led by " + in_series([f"{flag} ({percent(s)})" for flag, s in shares.items()])
    if peak["year"] == last["year"]:
        return [f"{text}."]
    highest = rounded(peak["raised_effort"])
    return [f"{text}.", f"It was highest in {peak['year']}, at {highest}."]


def _what_it_rests_on(known: pd.DataFrame) -> list[str]:
    """Part the effort of all years into what was reported, and what was added."""
    if known.empty:
        return []
    total = known["raised_effort"].sum()
    # Beare's recipe can give less than was reported.
    added = (known["raised_effort"] - known["reported_effort"].fillna(0)).clip(lower=0)
    text = f"Over all years, {percent(added.sum() / total)} of the total is estimated, not reported"
    borrowed = added[known["basis"].isin(_BORROWED)].sum()
    if borrowed:
        text += f", and {percent(borrowed / total)} rests mostly on other years or other fleets"
    return [f"{text}."]


def _doubts(annual: pd.DataFrame) -> list[str]:
    """Say how much catch the total leaves out, and how much of it comes from flagged rows."""
    doubts = []
    unassigned_t = annual["unassigned_t"].sum()
    if unassigned_t >= 1:
        doubts.append(
            f"The totals leave out the effort behind {rounded(unassigned_t)} t of catch, for which "
            "none could be estimated."
        )
    flagged = annual.loc[annual["warning"].notna(), "raised_effort"].sum()
    if flagged:
        share = percent(flagged / annual["raised_effort"].sum())
        doubts.append(
            f"{share.capitalize()} of the total comes from fleets and years that have a warning."
        )
    return doubts
