"""Set every way of allowing for targeting side by side, on the fisheries of `untidy`.

The two-step methods, and the index with no adjustment, are Tweedie GAMs with effects of year and
vessel and splines of position and depth. Each method has its default settings.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from catchgrid import gam
from catchgrid.analyses.cpue.prepare.targeting_proxies import (
    Proxy,
    clusters,
    principal_components,
    terms_for,
)
from catchgrid.analyses.cpue.settings import Targeting
from catchgrid.analyses.shared.index_series import Z_95
from catchgrid.analyses.targeting.fitting.fitting import MixtureProblem
from catchgrid.analyses.targeting.fitting.selection import chosen_by
from catchgrid.analyses.targeting.pipeline import fit_all, problem_of
from catchgrid.analyses.targeting.prepare.assemble import in_order
from catchgrid.analyses.targeting.prepare.drivers import drivers_of
from catchgrid.analyses.targeting.settings import MixtureSettings
from catchgrid.messages import inform
from catchgrid.parallel import parallel_map
from catchgrid.simulate.scenario import Request
from catchgrid.simulate.targeting.untidy import (
    FIRST_SPECIES_TREND,
    SPECIES,
    UntidyPlan,
    simulate_untidy,
)
from catchgrid_etl.arrays import Array

_REPLICATES = 20
_SCORED = SPECIES[:3]  # the commonest, at which most types aim
_FORMULA = (
    "factor(year) + factor(vessel) + s(along_km, bs='cr', k=9) + s(depth_m, bs='cr', k=9) "
    "+ offset(log(effort))"
)
_MESSY = UntidyPlan("lognormal", fishing_power_sd=0.3, trip_sd=0.3, hot_spot=1.0)
PLANS = {
    "trips": UntidyPlan("gamma", types=2, fishing_power_sd=0.3, trip_sd=0.35),
    "hot spots": UntidyPlan("tweedie", types=3, hot_spot=1.2),
    "clumped": replace(_MESSY, catches="clumped", types=3),
    "untargeted": replace(_MESSY, types=1),
    # Too faint for so few shots: it shows what happens when the mixture merges true types.
    "faint": replace(_MESSY, types=3, aim=1.0),
}


def _prepared(logbook: pd.DataFrame) -> pd.DataFrame:
    return in_order(logbook.assign(effort=logbook["duration_h"], month=logbook["date"].dt.month))


def problem_without_market(logbook: pd.DataFrame, settings: MixtureSettings) -> MixtureProblem:
    """Set a simulated logbook up as an analysis would, with no prices or TACs."""
    frame = _prepared(logbook)
    no_tacs = pd.DataFrame(columns=["year", "species", "tac_t"])
    drivers, _ = drivers_of(frame, settings.species, {}, frame, no_tacs)
    return problem_of(frame, drivers, settings)


def replicate(task: tuple[str, int, int]) -> pd.DataFrame:
    """Draw one fishery, given a scenario, a seed and a number; score each method and species."""
    scenario, seed, number = task
    plan = PLANS[scenario]
    fishery = simulate_untidy(plan, [seed, list(PLANS).index(scenario), number])
    frame = _prepared(fishery.logbook)

    rows = []
    for species, truth in zip(_SCORED, fishery.log_abundance, strict=False):
        for method, proxy in _proxies(frame, species):
            scores = _scores(*_gam_index(frame, species, proxy), truth)
            rows.append({"method": method, "species": species, **scores})

    # The held-out likelihood has no say in the default choice, so it is left out.
    settings = MixtureSettings.model_validate({"species": SPECIES, "folds": 0})
    problem = problem_without_market(fishery.logbook, settings)
    fit = chosen_by(settings.choose_by, fit_all(problem, settings))
    chosen = {
        "types": fit.types,
        "types_right": float(fit.types == plan.types),
        "catches": fit.catches,
        "vessel_evidence": fit.vessel_evidence,
    }
    for row, species in enumerate(_SCORED):
        scores = _scores(fit.log_abundance[row], fit.covariance[row], fishery.log_abundance[row])
        rows.append({"method": "mixture", "species": species, **scores, **chosen})
    return pd.DataFrame(rows).assign(scenario=scenario, replicate=number + 1)


def _proxies(frame: pd.DataFrame, species: str) -> Iterator[tuple[str, Proxy | None]]:
    """Yield each GAM's name, with the proxy that it adds."""
    keys = Targeting.model_validate({})
    catches = frame[[f"kg_{name}" for name in SPECIES]]
    others = catches.drop(columns=f"kg_{species}")
    yield "no adjustment", None
    yield "components", principal_components(catches, keys.root, keys.axes)
    yield "components, left out", principal_components(others, keys.root, keys.axes)
    yield "clusters", clusters(catches, keys.root, keys.clusters, seed=0)


def _gam_index(frame: pd.DataFrame, species: str, proxy: Proxy | None) -> tuple[Array, Array]:
    """Fit one species, and give its year effects with their covariance."""
    terms = [_FORMULA]
    if proxy:
        frame = frame.join(proxy.columns)
        terms += terms_for(proxy, frame)
    model = gam.fit(f"kg_{species} ~ {' + '.join(terms)}", frame, "tweedie")
    # The first year is the reference level, whose effect is 0.
    effects = model.coefficients.filter(like="factor(year)")
    covariance = model.covariance.loc[effects.index, effects.index].to_numpy()
    return np.append(0, effects), np.pad(covariance, (1, 0))


def _scores(log_index: Array, covariance: Array, truth: Array) -> dict[str, float]:
    """Score one log index: its squared error, its coverage, and the error of its yearly trend."""
    centring = np.eye(len(truth)) - 1 / len(truth)
    errors = centring @ (log_index - truth)
    se_log = np.sqrt((centring @ covariance @ centring).diagonal())
    return {
        "squared_error": float(np.mean(errors**2)),
        "covered": float(np.mean(np.abs(errors) < Z_95 * se_log)),
        "trend_error": float(np.polyfit(np.arange(len(truth)), errors, 1)[0]),
    }


def summarise(rows: pd.DataFrame) -> pd.DataFrame:
    """Average the scores of each scenario and method."""
    keys = ["scenario", "method"]
    rows = rows.assign(
        squared_trend_error=rows["trend_error"] ** 2,
        decline_error=rows["trend_error"].where(rows["species"] == SPECIES[0]),
    )
    groups = rows.groupby(keys, sort=False)
    means = groups.mean(numeric_only=True)
    summary = {
        "rms_error": np.sqrt(means["squared_error"]),
        "covered": means["covered"],
        "rms_trend_error": np.sqrt(means["squared_trend_error"]),
        "decline_error": means["decline_error"],
        "decline_se": groups["decline_error"].sem(),
        "types_right": means["types_right"],
    }
    return pd.DataFrame(summary).reset_index()


def hidden_declines(summary: pd.DataFrame) -> str:
    """Say how much of the first species' decline each method hides when nobody targets."""
    errors = summary[summary["scenario"] == "untargeted"].set_index("method")["decline_error"]
    shares = [f"{method}: {error / -FIRST_SPECIES_TREND:.0%}" for method, error in errors.items()]
    return (
        "With nobody targeting, this is the share of the true decline that each method hides. "
        f"Below 0, it overstates the decline.\n  {'; '.join(shares)}"
    )


def run_comparison(request: Request) -> str:
    """Write every replicate's scores and their summary, and return the summary."""
    count = request.replicates or _REPLICATES
    parts = []
    for scenario in PLANS:
        tasks = [(scenario, request.seed, number) for number in range(count)]
        parts += parallel_map(replicate, tasks, request.workers)
        inform(f"{scenario}: {count} fisheries done")
    rows = pd.concat(parts, ignore_index=True)
    summary = summarise(rows)
    rows.to_csv(request.out / "replicates.csv", index=False)
    summary.to_csv(request.out / "summary.csv", index=False)
    return (
        f"{summary.round(4).to_string(index=False, na_rep='')}\n\n"
        "Errors are of the log index, and of its change a year. decline_error is the mean error "
        f"in the first species' true change of {FIRST_SPECIES_TREND} a year, and decline_se is "
        f"its standard error.\n\n{hidden_declines(summary)}\n\nThe tables are in {request.out}."
    )
