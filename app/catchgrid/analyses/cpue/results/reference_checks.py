"""Check the step from fit to index: what the mean is over, and whether the model suits that.

Each threshold here is a judgement of when an analyst would want to look again.
"""

import numpy as np

from catchgrid.analyses.cpue.model.regressions import CpueFit, Recipe
from catchgrid.analyses.cpue.model.roles import (
    POSITION,
    REGIONS,
    is_trip,
    measured_columns,
    role_of,
)
from catchgrid.analyses.cpue.model.terms import Terms, columns_of, has_year, year_partners
from catchgrid.analyses.cpue.model.weighting import WeightedMean, is_year_effect
from catchgrid.analyses.cpue.results.checks import SPACE_TIME_TERMS, in_years
from catchgrid.analyses.cpue.settings import CpueSettings
from catchgrid.analyses.shared.index_series import Series
from catchgrid.gam.formula.terms import parse
from catchgrid_etl.findings import Finding, check
from catchgrid_etl.wording import listed

_SUBJECT = "index"
# The standard error of a year's log value at which a mean of predictions is unstable.
_UNSTABLE_SE_LOG = 0.5
# The share of the records that may be left out of the mean without a warning.
_MOST_RECORDS_LEFT_OUT = 0.01
# One place rules a year if it holds this share of it, and fails it at the second...
_RULING_SHARE = 0.1
_FAILING_SHARE = 0.5
# ...provided that is this many times its weight, since one of four cells may well hold half.
_RULING_TIMES_WEIGHT = 10
# A season is thin if it has under this share of the busiest one's records.
_THIN_SEASON_SHARE = 0.05


def of_mean(mean: WeightedMean, index: Series, settings: CpueSettings) -> list[Finding]:
    """Check a weighted mean. Where weight is at issue, a finding's share is of that."""
    fit = mean.fit
    findings = _of_trips(fit)
    if not settings.sums_over_space:
        findings += _of_year_partners(fit)
    if settings.sums_over_cells:
        if not settings.fields or settings.fields.spatiotemporal == "off":
            findings += _of_space_time(fit.catch.steady_terms, fit.recipe)
        findings += _of_unplaced_partners(fit)
    if not settings.ccsbt:
        findings += _of_thin_seasons(fit)
    if is_year_effect(fit) and not settings.sums_over_space:  # no place or weight then matters
        return findings
    place = "stratum" if settings.ccsbt else "cell" if settings.sums_over_cells else "record"
    findings += _of_weights(mean, index, settings.sums_over_space)
    findings.append(_largest_share(mean, place))
    if settings.sums_over_space:
        findings.append(_stability(index))
    return findings


def _of_weights(mean: WeightedMean, index: Series, sums_over_space: bool) -> list[Finding]:
    """Report the weight that the model as written could not predict."""
    surface = mean.surface
    weights = mean.weights[0]
    filled_share = float(surface.filled_share(weights)[index.records > 0].mean())
    filled = check(
        "strata-filled",
        filled_share == 0,
        f"{filled_share:.1%} of the weight has no data for its interaction.",
        subject=_SUBJECT,
        mend="It is predicted from main effects alone; narrow the areas or years.",
        share=filled_share,
        name="strata have data",
    )
    # A row that is known to catch nothing is no loss.
    catches_nothing = (surface.rate == 0).any(axis=0) & ~(surface.rate > 0).any(axis=0)
    left_out_share = float(weights[0, surface.left_out & ~catches_nothing].sum() / weights[0].sum())
    if not left_out_share:
        return [filled]
    left_out = check(
        "strata-left-out",
        left_out_share < _MOST_RECORDS_LEFT_OUT and not sums_over_space,
        f"{left_out_share:.1%} of the weight has levels that cannot be predicted in every year, "
        "and is left out of them all.",
        subject=_SUBJECT,
        mend="If the species lives there, use a family that keeps zeros, or coarser factors.",
        share=left_out_share,
        name="strata can be predicted",
    )
    return [filled, left_out]


def _largest_share(mean: WeightedMean, place: str) -> Finding:
    """Give the largest share of any year that one "record", "cell" or "stratum" holds."""
    surface = mean.surface
    members = surface.reference.members
    weights = mean.weights[0] * ~surface.left_out
    held = surface.reference.by_place(np.where(weights > 0, weights * surface.rate, 0))
    has_total = np.isfinite(held).all(axis=1) & (held > 0).any(axis=1)
    name = f"no one {place} rules"
    if not has_total.any():
        detail = "No year has a mean over the reference set, so its shares are unknown."
        mend = "Simplify the formula."
        return Finding("shares-not-known", "warn", detail, _SUBJECT, mend, name=name)

    held = held[has_total]
    shares = held / held.sum(axis=1, keepdims=True) / members.to_numpy()
    due = surface.reference.by_place(weights[:1] / weights[0].sum()) / members.to_numpy()
    ruling = np.where(shares > _RULING_TIMES_WEIGHT * due, shares, 0)
    years = surface.years[has_total][ruling.max(axis=1) > _RULING_SHARE]
    detail = f"The largest share of a year's index that one {place} holds is {shares.max():.1%}."
    if not len(years):
        return check("one-place-rules", True, detail, subject=_SUBJECT, name=name)
    if place == "record" and "load_id" in mean.fit.records:
        record = mean.fit.records.loc[members.index[ruling.max(axis=0).argmax()]]
        detail += f" Look at line {record['line']} of load {record['load_id']}."
    return Finding(
        "one-place-rules",
        "fail" if ruling.max() > _FAILING_SHARE else "warn",
        detail,
        _SUBJECT,
        "Check its covariates for errors, and use s() in place of a polynomial, or a lower k.",
        years=tuple(years.tolist()),
        share=len(years) / len(surface.years),
        name=name,
    )


def _stability(index: Series) -> Finding:
    unstable_years = index.years[index.known & ~(index.se_log < _UNSTABLE_SE_LOG)]
    stable = check(
        "predictions-unstable",
        len(unstable_years) == 0,
        f"The largest standard error is {np.nanmax(index.se_log, initial=0):.2f}.",
        subject=_SUBJECT,
        mend="Predictions in thinly fished places may rule the total; use a smoother model.",
        name="predictions are stable",
    )
    return in_years(stable, unstable_years, index)


def _of_year_partners(fit: CpueFit) -> list[Finding]:
    """Warn if a mean over the records depends on where or how the fleet chose to fish."""
    partners = [name for name in year_partners(fit.steady_terms) if role_of(name) != "season"]
    if not partners:
        return []
    mend = "If that is a place, add [area_weighting] and list it in habitat; if it is luck, write "
    mend += "the term as a random effect."
    if all(role_of(name) == "place" for name in partners):
        mend = "To weight by sea area, add [area_weighting]."
    finding = Finding(
        "year-interacts",
        "warn",
        f"Year interacts with {', '.join(partners)}, so the index depends on the mix of the "
        "records, which follows the fleet.",
        _SUBJECT,
        mend,
        name="year stands alone",
    )
    return [finding]


def _of_unplaced_partners(fit: CpueFit) -> list[Finding]:
    """Warn of a column that interacts with year, and which area weights do not know as a place."""
    roles = {name: role_of(name, fit.recipe.habitat) for name in year_partners(fit.steady_terms)}
    partners = [name for name, role in roles.items() if role == "catchability"]
    if not partners:
        return []
    finding = Finding(
        "year-interacts",
        "warn",
        f"Year interacts with {', '.join(partners)}, which is taken for catchability, and so is "
        "weighted by records and not by area.",
        _SUBJECT,
        "If it describes a place, list it in habitat under [area_weighting], or give a loaded grid "
        "that column.",
        name="year stands alone",
    )
    return [finding]


def _of_thin_seasons(fit: CpueFit) -> list[Finding]:
    """Warn of a season that is hardly fished, but has its own trend and a full season's weight."""
    findings = []
    for name in year_partners(fit.steady_terms):
        if role_of(name) != "season" or name in measured_columns(fit.steady_terms, fit.records):
            continue
        records = fit.records[name].value_counts()
        records = records[records > 0]
        thin = records.index[records < _THIN_SEASON_SHARE * records.max()]
        if len(thin):
            # A logbook's own names for seasons are its text, which a finding may not quote.
            which = listed(sorted(thin)) if thin.dtype.kind in "iuf" else f"({len(thin)} of them)"
            finding = Finding(
                "thin-season",
                "warn",
                f"{name} {which} has {records[thin].sum() / records.sum():.1%} of "
                f"the records, but {len(thin) / len(records):.0%} of the weight, with a trend of "
                "its own.",
                _SUBJECT,
                "Choose the fished season with months, or take out its interaction with year.",
                share=len(thin) / len(records),
                name="every season is well fished",
            )
            findings.append(finding)
    return findings


def _of_space_time(terms: Terms, recipe: Recipe) -> list[Finding]:
    """Warn if an area-weighted model cannot see the stock move."""
    spatial = {*POSITION, *REGIONS, *recipe.habitat}.intersection(year_partners(terms))
    if not spatial:
        detail = "No term lets the map change with year, so weighting by area changes little."
        mend = 'Set spatiotemporal = "ar1".' if recipe.fields else f"Add {SPACE_TIME_TERMS}."
        return [
            Finding("map-is-fixed", "warn", detail, _SUBJECT, mend, name="space varies with time")
        ]
    seen = year_partners(term for term in terms if not _is_three_way_only(term))
    unseen = sorted(spatial.difference(seen))
    if not unseen:
        return []
    finding = Finding(
        "shift-not-seen",
        "warn",
        f"A ti() of three margins holds only their three-way interaction, so the model cannot see "
        f"the stock move along {' or '.join(unseen)}.",
        _SUBJECT,
        f"Add {' + '.join(f'ti({name}, year, k=3)' for name in unseen)}.",
        name="space varies with time",
    )
    return [finding]


def _is_three_way_only(term: str) -> bool:
    smooths = parse(term).smooths
    return has_year(term) and any(each.kind == "ti" and len(each.margins) > 2 for each in smooths)


def _of_trips(fit: CpueFit) -> list[Finding]:
    """Warn of a random effect of trip that pools different vessels' trips under one number."""
    records = fit.records
    findings = []
    for term in dict.fromkeys(term for part in fit.parts for term in part.luck):
        columns = list(columns_of(term))
        if "vessel" not in records or not any(map(is_trip, columns)):
            continue
        is_shared = records.groupby(columns, observed=True)["vessel"].transform("nunique") > 1
        if is_shared.any():
            finding = Finding(
                "trips-share-numbers",
                "warn",
                f"{term} pools the trips of different vessels, so the errors are too small.",
                _SUBJECT,
                f"Write s(vessel, {', '.join(f'factor({name})' for name in columns)}, bs='re').",
                rows=int(is_shared.sum()),
                share=float(is_shared.mean()),
                name="trips are told apart",
            )
            findings.append(finding)
    return findings
