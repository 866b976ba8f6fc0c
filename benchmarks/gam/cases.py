"""The models on which catchgrid is compared with mgcv."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.gam import datasets
from catchgrid import gam

_REAL = {
    "taipei": lambda folder: datasets.longline_strata(folder, "TAI"),
    "china": lambda folder: datasets.longline_strata(folder, "CHN"),
    "trawl": datasets.trawl_tows,
    "flathead": datasets.flathead_tows,
}
_SIMULATED = {
    "simulated": datasets.simulated,
    # Enough tows that a radial basis samples its knots.
    "size": partial(datasets.scattered_tows, 2400, "size", years=6),
    "catch_kg": partial(datasets.scattered_tows, 2400, "catch_kg", years=6),
    "clumped": partial(datasets.scattered_tows, 2400, "clumped", years=10),
    "many size": partial(datasets.scattered_tows, 20_000, "size"),
    "many catch_kg": partial(datasets.scattered_tows, 20_000, "catch_kg"),
    "many clumped": partial(datasets.scattered_tows, 20_000, "clumped"),
}


@dataclass(frozen=True)
class Case:
    """A model of one data set. `options` go to `gam.fit`; `positive` drops rows without catch."""

    data: str
    formula: str
    family: str = "gaussian"
    options: dict[str, Any] = field(default_factory=dict)
    positive: bool = False

    def frame(self, reference_data: Path | None) -> pd.DataFrame:
        frame = _REAL[self.data](reference_data) if self.is_real else _SIMULATED[self.data]()
        return frame[frame.catch_kg > 0] if self.positive else frame

    @property
    def is_real(self) -> bool:
        return self.data in _REAL

    def fit(self, frame: pd.DataFrame, **options: Any) -> gam.Model:
        return gam.fit(self.formula, frame, self.family, **self.options, **options)


def _made(formula: str, family: str = "gaussian", **options: Any) -> Case:
    return Case("simulated", formula, family, options)


_YEAR = {"knots": {"month": (0.5, 12.5)}}
_SEASON = "s(month, bs='cc', k=6)"
_STRATA = f"te(lon, lat, k=6) + s(trend, bs='cr', k=6) + {_SEASON}"
_HOURS = "offset(log(hours))"
_TWO = f"s(x) + s(z, bs='cr') + {_HOURS}"
_TOWS = "factor(year) + s(depth) + te(lon, lat)"
_SURVEY = "s(height, k=6) + s(coast, k=6) + offset(log(area))"

TAIPEI = {
    "taipei_presence": Case("taipei", f"present ~ {_STRATA}", "quasibinomial", _YEAR),
    "taipei_catch": Case("taipei", f"catch_kg ~ {_STRATA}", "gamma", _YEAR, positive=True),
    "taipei_effort": Case("taipei", f"effort ~ {_STRATA}", "quasipoisson", _YEAR),
}
# Models of the kinds that ICES survey indices use, as they are written in R.
_SURVEYS = {
    "survey_shrinkage": Case(
        "size",
        "y ~ year + s(lon, lat, k=50, bs='ts') + s(ship, bs='re', by=dum) + s(depth, bs='ts')"
        " + s(hour, bs='cc')",
        'Gamma(link="log")',
        {"method": "ML", "gamma": 1.4},
    ),
    "survey_duchon": Case(
        "catch_kg",
        "y ~ year + s(lon, lat, bs='ds', m=c(1, 0.5), k=80)"
        " + s(lon, lat, bs='ds', m=c(1, 0.5), k=9, by=year, id=1) + offset(log(hours))",
        "tw()",
    ),
    "survey_space_time": Case(
        "clumped",
        "y ~ year + s(lon, lat, k=40) + ti(lon, lat, yr, d=c(2, 1), k=c(15, 4), bs=c('tp', 'cs'))",
        "nb",
    ),
}
SCATTERED = {
    name.replace("survey", "tows"): replace(case, data=f"many {case.data}")
    for name, case in _SURVEYS.items()
}
CASES = {
    **TAIPEI,
    **_SURVEYS,
    "china_rate": Case(
        "china", f"catch_kg ~ {_STRATA} + offset(log(effort))", "gamma", _YEAR, positive=True
    ),
    "china_thin_plate": Case("china", "effort ~ s(lon, lat) + s(trend)", "quasipoisson"),
    "china_harmonics": Case(
        "china",
        "effort ~ te(lon, lat, k=6) + te(trend, k=6) + sin(2*pi*month/12) + cos(2*pi*month/12)",
        "quasipoisson",
    ),
    "trawl_lognormal": Case(
        "trawl", f"log(catch_kg) ~ {_TOWS} + s(vessel, bs='re') + {_HOURS}", positive=True
    ),
    # REML has two optima here, and a smoother start finds the one that mgcv does not.
    "trawl_two_optima": Case("trawl", f"log(catch_kg/hours) ~ {_TOWS} + vessel", positive=True),
    "trawl_presence": Case("trawl", f"present ~ {_TOWS} + {_SEASON}", "binomial", _YEAR),
    "trawl_tweedie": Case("trawl", f"catch_kg ~ {_TOWS} + {_HOURS}", "tweedie"),
    "trawl_cubics": Case(
        "trawl",
        "catch_kg ~ factor(year) + poly(log(depth), 3) + poly(lat, 3) + log(hours)",
        "gamma",
        positive=True,
    ),
    "flathead_tweedie": Case("flathead", f"catch_kg ~ {_SURVEY}", "tweedie", {"power": 1.6}),
    "flathead_counts": Case("flathead", f"fish ~ {_SURVEY}", "negative-binomial"),
    "tp": _made("normal ~ s(x) + s(z, k=20)"),
    "tp_surface": _made("normal ~ s(x) + s(z, u)"),
    "cr": _made("normal ~ s(x, bs='cr', k=9) + s(z, bs='cr')"),
    "cr_knots": _made("normal ~ s(x, bs='cr', k=5)", knots={"x": (0.1, 0.3, 0.4, 0.6, 0.9)}),
    "cc": _made("normal ~ s(x, bs='cc') + s(month, bs='cc', k=7)"),
    "ps": _made("normal ~ s(x, bs='ps') + s(z, bs='ps', k=15)"),
    "re": _made("normal ~ s(x) + s(boat, bs='re') + s(group, boat, bs='re')"),
    "re_slopes": _made("normal ~ s(x) + s(boat, bs='re') + s(boat, z, bs='re')"),
    "te": _made("normal ~ s(x) + te(z, u, k=c(6, 4))"),
    "te_mixed": _made("normal ~ te(x, month, bs=c('tp', 'cc')) + te(z, u, bs='ps')", **_YEAR),
    "te_three": _made("normal ~ te(x, z, u, k=4)"),
    "ti": _made("normal ~ s(x) + ti(z) + ti(u) + ti(z, u)"),
    "by_factor": _made("normal ~ group + s(x, by=group) + s(z)"),
    "by_number": _made("normal ~ s(x) + s(z, by=u)"),
    "te_by": _made(f"count ~ group + te(x, z, by=group, k=4) + {_HOURS}", "poisson"),
    "interactions": _made("normal ~ group * poly(x, 3) + z:u + log(hours) + I(z^2)"),
    "no_intercept": _made("normal ~ 0 + group + group:z + s(x)"),
    "weights": _made("normal ~ s(x) + te(z, u)", weights="w"),
    "select": _made("normal ~ s(x) + s(z, bs='cr') + s(noise)", select=True),
    "select_te": _made(f"count ~ s(x) + te(z, u) + s(noise) + {_HOURS}", "poisson", select=True),
    "given_sp": _made("normal ~ s(x) + te(z, u) + s(noise, bs='ps')", sp=(0.05, 2, 30, 400)),
    "some_sp": _made("normal ~ s(x, bs='cr') + s(z) + s(boat, bs='re')", sp=(900, -1, 3)),
    "gcv": _made("normal ~ s(x) + te(z, u)", method="GCV"),
    "gcv_gamma": _made(f"size ~ {_TWO}", "gamma", method="GCV"),
    "ubre": _made(f"count ~ {_TWO}", "poisson", method="GCV"),
    "binomial": _made(f"present ~ group + {_TWO}", "binomial"),
    "binomial_trials": _made(f"share ~ {_TWO} + s(boat, bs='re')", "binomial", weights="trials"),
    "quasibinomial": _made(f"share ~ {_TWO}", "quasibinomial", weights="trials"),
    "poisson": _made(f"count ~ {_TWO} + {_SEASON}", "poisson", **_YEAR),
    "quasipoisson": _made(f"clumped ~ {_TWO}", "quasipoisson", weights="w"),
    "gamma": _made(f"size ~ group + {_TWO}", "gamma"),
    "gamma_weights": _made(f"size ~ {_TWO}", "gamma", weights="w"),
    "tweedie_given": _made(f"catch_kg ~ {_TWO}", "tweedie", power=1.5),
    "tweedie_estimated": _made(f"catch_kg ~ {_TWO} + s(boat, bs='re')", "tweedie"),
    "tweedie_weights": _made(f"catch_kg ~ {_TWO}", "tweedie", weights="w"),
    "theta_given": _made(f"clumped ~ {_TWO}", "negative-binomial", theta=2),
    "theta_estimated": _made(f"clumped ~ {_TWO} + s(boat, bs='re')", "negative-binomial"),
    "gamma_reml": _made(f"catch_kg ~ {_TWO}", "mgcv::tw()", gamma=1.4),
    "gamma_gcv": _made("normal ~ s(x) + te(z, u)", method="GCV.Cp", gamma=1.4),
    "gamma_ubre": _made(f"clumped ~ {_TWO}", "negbin(2)", method="GCV.Cp", gamma=1.4),
    "ml": _made("normal ~ group + s(x) + te(z, u) + s(boat, bs='re')", method="ML"),
    "ml_theta": _made(f"clumped ~ {_TWO}", "nb(link=log)", method="ML"),
    "ml_tweedie": _made(f"catch_kg ~ {_TWO}", "Tweedie(1.25)", method="ML", gamma=1.4),
    "tw_given": _made(f"catch_kg ~ {_TWO}", "tw(theta=1.4)", method="GCV.Cp"),
    "cbind": _made(f"cbind(hits, trials - hits) ~ {_TWO}", 'binomial(link="logit")'),
    "ns": _made("normal ~ splines::ns(x, 4) + ns(z, knots=c(.3, .6)) * group + poly(u, 2, raw=T)"),
    "re_by_one": _made("normal ~ s(x, k=-1) + s(boat, bs='re', by=dum, k=25L)"),
    "re_by_number": _made("normal ~ s(x) + s(boat, bs='re', by=hours)"),
    "re_by_factor": _made("normal ~ s(x) + s(boat, bs='re', by=group)"),
    "m": _made("normal ~ s(x, m=1) + s(z, u, m=3)"),
    "m_wiggles_only": _made("normal ~ x + s(x, m=c(2, 0))"),
    "m_ps": _made("normal ~ s(x, bs='ps', m=c(3, 1)) + s(z, bs='ps', m=1)"),
    "ts": _made("normal ~ s(x, bs='ts') + s(z, u, bs='ts') + s(noise, bs='ts')"),
    "cs": _made("normal ~ s(z, bs='cs') + s(u, bs='cs')"),
    "te_ts": _made("normal ~ te(x, z, bs='ts')"),
    "te_cs": _made("normal ~ te(x, z, bs='cs')"),
    "te_d": _made("normal ~ te(u, x, z, d=c(1, 2), k=c(4, 12), bs=c('cs', 'tp'))"),
    "nested": _made("normal ~ s(z, bs='ts') + te(z, u)", method="ML"),
    "nested_lines": _made("normal ~ s(z, u) + s(z, bs='ts') + s(u)"),
    "ds": _made("normal ~ s(x, bs='ds', m=c(1, 0)) + s(z, u, bs='ds')"),
    "te_ds": _made(
        "normal ~ te(x, z, u, d=c(2, 1), k=c(12, 4), bs=c('ds', 'cr'), m=list(c(1, .5), NA))"
    ),
    "id_by": _made("normal ~ group + te(x, z, by=group, id=1, k=4)"),
    "id_terms": _made("normal ~ s(x, id='a', bs='cr', k=6) + s(log(hours), id='a') + s(z)"),
    "three_variables": _made("normal ~ s(x, z, u, k=50)"),
    "fx": _made("normal ~ s(x, fx=TRUE, k=6) + te(z, u, fx=c(T, F), k=4)"),
    "own_sp": _made("normal ~ s(x, sp=0.1) + s(z)"),
    "fs": _made("normal ~ s(x, group, bs='fs')"),
    "fs_first_order": _made("normal ~ s(x) + s(x, boat, bs='fs', k=5, m=1)"),
    "fs_cr": _made("normal ~ s(z, group, bs='fs', xt=list(bs='cr'), k=5)"),
    "sos": _made("normal ~ s(lat, lon, bs='sos')"),
    "sos_order": _made("normal ~ s(lat, lon, bs='sos', m=3, k=30)"),
}
