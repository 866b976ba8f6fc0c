from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from catchgrid import gam
from catchgrid.analyses.targeting.model.curvature import InverseInformation
from catchgrid.analyses.targeting.model.likelihood import MixtureLikelihood
from catchgrid.analyses.targeting.model.parameters import CatchForm
from catchgrid.analyses.targeting.model.penalties import MixturePrior
from catchgrid.analyses.targeting.pipeline import fit_types, problem_of
from catchgrid.analyses.targeting.prepare.assemble import assemble, in_order
from catchgrid.analyses.targeting.prepare.drivers import DailyPrices, drivers_of
from catchgrid.analyses.targeting.prepare.terms import CatchTerms
from catchgrid.analyses.targeting.settings import MixtureSettings, Penalties
from catchgrid.simulate.targeting.fishery import TrawlPlan, simulate
from tests.targeting.transcription import Transcription

BANDS = 25


def frame_of(fishery):
    shots = fishery.logbook
    return in_order(shots.assign(effort=shots.duration_h, month=shots.date.dt.month))


@pytest.fixture(scope="module")
def case():
    fishery = simulate(TrawlPlan(shots=96, species=3, years=4, vessels=3), seed=4)
    frame, species, random = frame_of(fishery), fishery.species, np.random.default_rng(0)
    first = pd.Timestamp("2001-01-01")
    daily = {name: random.uniform(1, 5, 1500) for name in species}
    economy = SimpleNamespace(
        price=lambda name, date: daily[name][(date - first).days],
        elasticity=dict(zip(species, [-0.3, 0.0, 0.05], strict=True)),
        tac=fishery.tac.drop(index=[1, 8, 9, 10, 11]),  # a year without one, and a species
    )
    day = (first - pd.Timestamp("1970-01-01")).days
    prices = {name: DailyPrices(day, daily[name], economy.elasticity[name]) for name in species}
    terms = CatchTerms(frame, knots=4)
    drivers, _ = drivers_of(frame, species, prices, frame, economy.tac)
    shots = assemble(frame, species, terms, drivers, BANDS, choice=True, types_by_depth=True)
    level = np.log(shots.catch_kg.sum(axis=1) / frame.effort.sum())
    smoothing = random.uniform(0, 3, (3, len(terms.is_location))) * ~terms.is_location
    prior = MixturePrior(Penalties(), smoothing, terms.is_location, level, np.zeros(3, bool))
    return SimpleNamespace(**locals())


def somewhere(likelihood):
    vector = np.random.default_rng(1).normal(0, 0.3, likelihood.layout.size)
    values = likelihood.layout.unpack(vector)
    values.coefficients[:, : likelihood.layout.n_years] += 3
    values.log_dispersion[:] += 1.5
    values.shape[0] = [1.3, 1.5, 1.7]
    values.depth_preference[:] *= not likelihood.shots.conditions.choice
    values.fleet_preference[:] *= likelihood.prior.fleet_drift_sd is not None
    values.preference[np.isnan(likelihood.shots.conditions.block_start)] = 0
    values.log_fishing_power[:] *= likelihood.prior.fishing_power_sd is not None
    return vector


@pytest.mark.parametrize(
    ("types", "fishing_power_sd", "form"),
    [
        (1, 0.4, CatchForm()),
        (3, None, CatchForm()),
        (2, 0.4, CatchForm("delta-lognormal", has_luck=True)),
        (2, None, CatchForm("delta-gamma")),
    ],
)
def test_likelihood_equals_the_equations_loop_by_loop(case, types, fishing_power_sd, form):
    prior = replace(case.prior, fishing_power_sd=fishing_power_sd)
    likelihood = MixtureLikelihood(case.shots, prior, types, form)
    vector, layout = somewhere(likelihood), likelihood.layout
    plain = Transcription(case.frame, case.species, case.terms, case.economy, BANDS, layout, vector)
    joint = np.array([plain.joint(shot) for shot in case.frame.itertuples()]).T
    expected = np.log(joint.sum(axis=0)).sum()
    skill = (plain.values.log_fishing_power**2).sum() / (2 * 0.4**2)
    point = likelihood.at(vector)
    assert case.shots.trip_kg.any()
    assert point.log_likelihood == pytest.approx(expected, rel=1e-11)
    assert -point.objective == pytest.approx(expected + plain.log_prior(prior) - skill, rel=1e-11)
    posterior = np.hstack([mixture.posterior for _, mixture in likelihood.mixtures(vector)])
    assert posterior == pytest.approx(joint / joint.sum(axis=0), abs=1e-10)


@pytest.fixture(
    scope="module",
    params=[
        (CatchForm("tweedie", has_luck=True), None, True),
        (CatchForm("delta-lognormal"), 0.5, True),
        (CatchForm("delta-gamma", has_luck=True), None, False),
    ],
    ids=str,
)
def everything_free(case, request):
    form, drift_sd, choice = request.param
    spreads = {"fishing_power_sd": 0.4, "drift_sd": drift_sd, "fleet_drift_sd": 0.3}
    prior = replace(case.prior, power_is_free=np.ones(3, bool), **spreads)
    shots = (
        case.shots
        if choice
        else assemble(case.frame, case.species, case.terms, case.drivers, BANDS, False, True)
    )
    return MixtureLikelihood(shots, prior, 3, form)


def dense(information):
    from scipy.linalg import block_diag

    cross = information.cross.reshape(-1, len(information.core))
    return np.block([[information.core, cross.T], [cross, block_diag(*information.vessels)]])


def test_gradient_and_hessian_match_finite_differences(everything_free):
    likelihood, vector, step = everything_free, somewhere(everything_free), 1e-4
    gradient, hessian = likelihood.at(vector).gradient, dense(likelihood.information(vector))
    for place, shift in enumerate(np.eye(len(vector)) * step):
        up, down = likelihood.at(vector + shift), likelihood.at(vector - shift)
        slope = (up.objective - down.objective) / (2 * step)
        assert gradient[place] == pytest.approx(slope, rel=1e-5, abs=1e-5)
        bend = (up.gradient - down.gradient) / (2 * step)
        assert hessian[place] == pytest.approx(bend, rel=1e-4, abs=1e-3)


def test_solving_by_blocks_inverts_the_whole_matrix(everything_free):
    information = everything_free.information(somewhere(everything_free))
    assert not InverseInformation(information).definite
    shift = 1 - np.linalg.eigvalsh(dense(information))[0]
    information.core += shift * np.eye(len(information.core))
    information.vessels += shift * np.eye(information.vessels.shape[1])
    covariance, inverse = InverseInformation(information), np.linalg.inv(dense(information))
    core, own = len(covariance.core), information.vessels.shape[1]
    assert covariance.definite
    assert covariance.core == pytest.approx(inverse[:core, :core])
    assert covariance.vessels()[-1] == pytest.approx(inverse[-own:, -own:])
    assert covariance.times(np.ones(len(inverse))) == pytest.approx(inverse.sum(axis=1))


def test_one_type_without_choice_is_the_tweedie_gam():
    fishery = simulate(TrawlPlan(shots=1500, species=2, years=5), seed=2)
    frame, species = frame_of(fishery), fishery.species
    drivers, _ = drivers_of(frame, species, {}, frame, fishery.tac)
    settings = MixtureSettings(
        species=species,
        preset="bravington-foster-2015",
        choice=False,
        folds=0,
        penalties={"location": 1e9},
    )
    fit = fit_types(problem_of(frame, drivers, settings), 1)
    terms = "factor(year) + factor(period) + s(along_km, bs='cr', k=9) + s(depth_m, bs='cr', k=9)"
    for at, name in enumerate(species):
        model = gam.fit(f"kg_{name} ~ {terms} + offset(log(effort))", frame, "tweedie")
        assert fit.expected_kg[at] == pytest.approx(model.fitted.to_numpy(), rel=1e-3)
        assert fit.power[at] == model.power
        # The mixture's dispersion is a maximum-likelihood one, and the GAM's is REML.
        assert fit.dispersion[at] == pytest.approx(model.scale, rel=0.02)
        contrast = np.array([-1, 0, 0, 0, 1])
        variance = model.covariance["factor(year)2005"]["factor(year)2005"]
        assert contrast @ fit.covariance[at] @ contrast == pytest.approx(variance, rel=0.05)
    assert np.isnan(fit.kappa)
