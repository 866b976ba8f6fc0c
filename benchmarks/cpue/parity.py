"""Indices of the British Columbia tows against the same models in R.

    python -m benchmarks.cpue.parity [--freeze] [CASE...]

`--freeze` rewrites the answers that the tests compare with. The tows are read from the folder
that CATCHGRID_REFERENCE_DATA names.
"""

import json
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.gam import mgcv
from catchgrid.analyses.cpue.model.delta_choice import VignauxIndex
from catchgrid.analyses.cpue.model.regressions import Recipe, fit_recipe
from catchgrid.analyses.cpue.model.terms import split_formula
from catchgrid.analyses.cpue.model.weighting import STANDARDISED, by_records
from catchgrid.analyses.shared.columns import CATCH, EFFORT

ANSWERS = Path(__file__).parents[2] / "tests" / "cpue" / "r_answers.json"

GLM = "factor(year) + factor(vessel) + factor(month) + poly(depth_m, 3)"
GAM = "factor(year) + factor(vessel) + s(depth_m) + te(lon, lat)"
SMALL = "factor(year) + factor(month) + lat"
R_RATE = "log(kg / hours) ~ {0}"
R_CATCH = "kg ~ {0} + offset(log(hours))"
LM = f"lm({R_RATE}, data=caught)"
SMOOTH = f"gam({R_RATE}, data=caught, method='REML')"
ZERO = "glm(kg == 0 ~ {0}, binomial, data)"
TIGHT = "control=list(epsilon=1e-12, maxit=500)"

# The family and formula, and R's call for each part.
CASES = {
    "lognormal GLM": ("lognormal", GLM, [LM]),
    "lognormal GAM": ("lognormal", GAM, [SMOOTH]),
    "delta-lognormal GLM": ("delta-lognormal", GLM, [LM, ZERO]),
    "delta-lognormal GAM": (
        "delta-lognormal",
        GAM,
        [SMOOTH, "gam(kg == 0 ~ {0}, binomial, data, method='REML')"],
    ),
    "delta-gamma GLM": (
        "delta-gamma",
        GLM,
        [f"glm({R_CATCH}, Gamma('log'), caught, {TIGHT})", ZERO],
    ),
    "gamma GLM, zeros kept": (
        "gamma",
        SMALL,
        [f"glm({R_CATCH}, quasi('log', 'mu^2'), data, mustart=hours * mean(kg), {TIGHT})"],
    ),
    "Tweedie GLM": ("tweedie", GLM, [f"gam({R_CATCH}, tw(), data, method='REML')"]),
    "Tweedie GAM": ("tweedie", GAM, [f"gam({R_CATCH}, tw(), data, method='REML')"]),
}

# Vignaux's combined index with geometric mean 1, and its errors by a numerical derivative.
R_INDEX = """
    caught <- data[data$kg > 0, ]
    fits <- list({calls})
    at <- lapply(fits, function(fit) grep("year", names(coef(fit))))
    b <- unlist(Map(function(fit, i) coef(fit)[i], fits, at))
    n <- length(at[[1]]); V <- matrix(0, length(b), length(b))
    for (k in seq_along(fits)) {{
        own <- (k - 1) * n + 1:n; V[own, own] <- vcov(fits[[k]])[at[[k]], at[[k]]]
    }}
    p0 <- mean(data$kg[data$year == min(data$year)] == 0)
    index <- function(b) {{
        x <- c(0, b[1:n])
        if (length(b) > n) x <- x - log(1 - p0 * (1 - exp(c(0, b[-(1:n)]))))
        x - mean(x)
    }}
    J <- sapply(seq_along(b), function(j) (index(b + 1e-6 * (seq_along(b) == j)) - index(b)) / 1e-6)
    say("value", exp(index(b))); say("se_log", sqrt(diag(J %*% V %*% t(J))))
"""


def read_tows(folder):
    tows = pd.read_csv(Path(folder, "logbook", "bc_trawl_tows.csv"), parse_dates=["date"])
    tows = tows.rename(columns={"X": "lon", "Y": "lat", "fdep": "depth_m", "cfv": "vessel"})
    dates = tows["date"].dt
    tows = tows.assign(year=dates.year, month=dates.month, kg=tows["POP"], hours=tows["eff"] / 60)
    return tows[["year", "month", "vessel", "lon", "lat", "depth_m", "kg", "hours"]].dropna()


def own_index(tows, family, formula):
    records = tows.rename(columns={"kg": CATCH, "hours": EFFORT})
    terms = split_formula(formula)
    recipe = Recipe(family, terms, terms)
    weighting = VignauxIndex if recipe.is_delta else by_records
    return weighting(fit_recipe(records, recipe)).series()[STANDARDISED]


def in_r(tows, family, formula, calls):
    calls = ", ".join(call.format(formula) for call in calls)
    said = mgcv.run(tows, R_INDEX.format(calls=calls))
    numbers = {name: [round(float(x), 6) for x in said[name]] for name in ("value", "se_log")}
    return {"family": family, "formula": formula, "R": calls, **numbers}


def main():
    tows = read_tows(os.environ["CATCHGRID_REFERENCE_DATA"])
    answers = json.loads(ANSWERS.read_text(encoding="utf-8"))
    print("largest difference from R in any year, percent: index, standard error")
    for name in [name for name in sys.argv[1:] if name != "--freeze"] or CASES:
        family, formula, calls = CASES[name]
        answers[name] = peer = in_r(tows, family, formula, calls)
        index = own_index(tows, family, formula)
        gaps = [
            100 * np.abs(getattr(index, key) / peer[key] - 1).max() for key in ("value", "se_log")
        ]
        print(f"{name:22}{gaps[0]:8.3f}{gaps[1]:8.3f}", flush=True)
    if "--freeze" in sys.argv:
        lines = [f"{json.dumps(name)}: {json.dumps(answer)}" for name, answer in answers.items()]
        ANSWERS.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
