"""Stepwise selection and the bootstrap against R's lm and glm, on one thread.

python -m benchmarks.cpue.speed [CHECKOUT]

Given the checkout of a release, with its own .venv, it times whole analyses against that instead.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.cpue.tows import FACTORS, NUMBERS, simulate_tows
from benchmarks.gam import mgcv
from benchmarks.measure import peak_memory_mb, stopwatch
from catchgrid.analyses.cpue.model.bootstrap import bootstrap
from catchgrid.analyses.cpue.model.delta_choice import VignauxIndex
from catchgrid.analyses.cpue.model.regressions import Recipe, catch_data, fit_recipe
from catchgrid.analyses.cpue.model.weighting import STANDARDISED
from catchgrid.analyses.cpue.prepare import stepwise
from catchgrid.analyses.shared.columns import CATCH, EFFORT
from catchgrid.parallel import one_blas_thread

TERMS = (*(f"factor({name})" for name in FACTORS), *(f"poly({name},3)" for name in NUMBERS))
REPLICATES = 500
# The two models of Vignaux's Cook Strait bootstrap.
CATCH_TERMS = ("poly(season,3)", "poly(draft,3)", "factor(year)", "poly(length,3)")
PRESENCE_TERMS = ("poly(lat,3)", "factor(year)", "poly(draft,3)", "poly(headline,3)")

R_FITS = {
    "lognormal": 'lm(reformulate(terms, "log(catch / effort)"), data)',
    "gamma": 'glm(reformulate(terms, "catch / effort"), Gamma("log"), data)',
}
R_STEPWISE = """
    data <- data[data$catch > 0, ]
    left <- c({candidates}); chosen <- character(); explained <- 0
    misfit <- function(terms) deviance({fit})
    spent <- system.time({{
        null <- misfit("1")
        while (length(left)) {{
            tried <- sapply(left, function(term) 100 * (1 - misfit(c(chosen, term)) / null))
            if (max(tried) - explained < 0.5) break
            chosen <- c(chosen, left[which.max(tried)]); left <- setdiff(left, chosen)
            explained <- max(tried)
        }}
    }})
    say("cpu_s", sum(spent[1:2])); say("chosen", chosen); say("explained", explained)
"""
R_BOOTSTRAP = f"""
    years <- function(fit) exp(c(0, coef(fit)[grep("year", names(coef(fit)))]))
    index <- function(d) {{
        positive <- lm(log(catch / effort) ~ {" + ".join(CATCH_TERMS)}, d[d$catch > 0, ])
        zero <- glm(catch == 0 ~ {" + ".join(PRESENCE_TERMS)}, binomial, d)
        years(positive) / (1 - mean(d$catch[d$year == min(d$year)] == 0) * (1 - years(zero)))
    }}
    set.seed(1)
    spent <- system.time(
        drawn <- replicate({REPLICATES}, index(data[sample(nrow(data), replace=TRUE), ]))
    )
    say("cpu_s", sum(spent[1:2])); say("se_log", apply(log(drawn), 1, sd))
"""


def as_records(tows):
    return tows.rename(columns={"catch": CATCH, "effort": EFFORT})


def selection(family):
    tows = simulate_tows(47_000, years=7, vessels=193)
    recipe = Recipe(family, ())
    records = as_records(tows[tows["catch"] > 0])
    with stopwatch() as cost:
        found = stepwise.select(catch_data(records, recipe), recipe.catch_family, recipe, (), TERMS)
    quoted = ", ".join(f'"{term}"' for term in TERMS)
    peer = mgcv.run(tows, R_STEPWISE.format(candidates=quoted, fit=R_FITS[family]))
    explained = found.table.query("entered")["explained_pct"].iloc[-1]
    assert list(found.terms) == peer["chosen"], (found.terms, peer["chosen"])
    gap = abs(explained - float(peer["explained"][0]))
    agreement = f"same {len(found.terms)} terms in order; explained differs by {gap:.0e} points"
    return f"stepwise, {family}", cost.cpu_s, float(peer["cpu_s"][0]), agreement


def resampling():
    tows = simulate_tows(7_000, years=5, vessels=31)
    with stopwatch() as cost:
        fit = fit_recipe(as_records(tows), Recipe("delta-lognormal", CATCH_TERMS, PRESENCE_TERMS))
        found = bootstrap(fit, VignauxIndex(fit), REPLICATES)
    peer = mgcv.run(tows, R_BOOTSTRAP)
    errors = found.series[STANDARDISED].relative_to(1987).se_log
    ratios = errors[1:] / np.array(peer["se_log"][1:], dtype=float)
    agreement = f"{found.usable} replicates; errors {ratios.min():.2f} to {ratios.max():.2f} of R's"
    return "bootstrap, delta-lognormal", cost.cpu_s, float(peer["cpu_s"][0]), agreement


def whole_analyses(python, checkout):
    folders = os.pathsep.join(str(checkout / folder) for folder in (".", "app", "etl"))
    environment = os.environ | {"PYTHONPATH": folders, "OPENBLAS_NUM_THREADS": "1"}
    command = [python, Path(__file__).with_name("whole_analysis.py")]
    done = subprocess.run(
        command, cwd=checkout, env=environment, check=True, stdout=subprocess.PIPE
    )
    return json.loads(done.stdout)


def against_release(checkout):
    columns = {
        "CPU s": whole_analyses(sys.executable, Path(__file__).parents[2]),
        "release CPU s": whole_analyses(checkout / ".venv" / "bin" / "python", checkout),
    }
    table = pd.DataFrame(columns)
    print(table.assign(ratio=table["CPU s"] / table["release CPU s"]).round(2).to_string())


def main():
    if len(sys.argv) > 1:
        against_release(Path(sys.argv[1]).resolve())
        return
    # The first fit would import this. R's times leave out the loading of its libraries too.
    import pygam  # noqa: F401

    with one_blas_thread():
        rows = [selection("lognormal"), selection("gamma"), resampling()]
    table = pd.DataFrame(rows, columns=["task", "catchgrid CPU s", "R CPU s", "agreement"])
    table.insert(3, "times faster", table["R CPU s"] / table["catchgrid CPU s"])
    print(table.round(2).to_string(index=False))
    print(f"peak memory: {peak_memory_mb():.0f} MB")


if __name__ == "__main__":
    main()
