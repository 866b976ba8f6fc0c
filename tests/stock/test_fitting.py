"""All but one of these fits have one shape, so that JAX compiles only twice."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import rosen, rosen_der

from catchgrid.analyses.stock.fitting import fit, jax_gradient
from catchgrid.analyses.stock.fitting.grid import GridCell, weights_of
from catchgrid.analyses.stock.fitting.optimiser import minimise
from catchgrid.analyses.stock.model.objective import evaluate, total
from catchgrid.analyses.stock.pipeline import assess, conclude
from catchgrid.analyses.stock.results.checks import checks_of
from catchgrid.analyses.stock.results.tables import tables_of
from catchgrid.parallel import Workers, in_turn
from catchgrid.simulate.stock.designs import SMALL
from catchgrid.simulate.stock.scenarios import recovery
from catchgrid_etl.errors import CatchgridError
from tests.stock.stocks import edited, first_cell, inputs_of, small, somewhere


def test_median_depletion_over_replicates_is_within_10_percent_of_the_truth():
    table = recovery(SMALL, replicates=7, seed=7, workers=Workers(1))
    assert table["converged"].all()
    assert table["true_depletion"].median() < 0.3
    assert (table["depletion"] / table["true_depletion"]).median() == pytest.approx(1, abs=0.1)
    assert table["m4"].median() == pytest.approx(SMALL.m4, rel=0.15)


def test_compiled_gradient_is_the_slope_of_the_numpy_objective(inputs):
    model, data = first_cell(small(), inputs)
    at = somewhere(model)
    value, gradient, _ = jax_gradient.objective_of(model.shape, data)(at)
    assert value == pytest.approx(total(evaluate(model.shape, data, at)), rel=1e-12)
    for step in np.random.default_rng(1).normal(0, 1e-6, (4, len(at))):
        above, below = (total(evaluate(model.shape, data, at + s)) for s in (step, -step))
        assert gradient @ step == pytest.approx((above - below) / 2, rel=1e-5)


def test_one_compilation_serves_every_axis_of_the_grid(assessed, folder, tmp_path):
    two = edited(folder, tmp_path / "s", cpue=lambda rows: rows.assign(Flat=rows["CPUE"] ** 0.5))
    grid = "grid = { m1 = 0.45, omega = [0.75, 1], q_ages = [[3, 6]] }\nprojection.draws = 5"
    before = jax_gradient.value_gradient_outputs._cache_size()
    result = assess(small(grid), inputs_of(two), in_turn)
    assert jax_gradient.value_gradient_outputs._cache_size() == before
    assert len({round(cell.fit.objective, 3) for cell in result.cells}) == 4


def test_a_warm_start_ends_where_a_cold_one_does(assessed):
    warm = assessed.cells[-1].fit
    cold = fit.fit_cell(assessed.model, None, warm.cell)
    assert cold.evaluations > warm.evaluations
    assert warm.objective == pytest.approx(cold.objective, abs=1e-5)
    np.testing.assert_allclose(warm.sd_log_depletion, cold.sd_log_depletion, atol=1e-3)


def test_equal_m1_and_m10_leave_m4_nothing_to_do_and_still_converge(inputs):
    result = assess(
        small("grid = { m1 = 0.25, m10 = 0.25 }\nprojection.draws = 5"), inputs, in_turn
    )
    np.testing.assert_allclose(result.heaviest.history.mortality[:10], 0.25)


def test_a_stock_with_one_index_and_no_samples_fits_and_says_what_it_assumed(folder, tmp_path):
    unwanted = {path.stem: None for path in folder.iterdir()}
    for name in ("catch", "mean_length", "cpue"):
        del unwanted[name]
    settings = small("mortality = { m4 = 0.28, m30 = 0.35 }\nprojection.draws = 5")
    result = assess(settings, inputs_of(edited(folder, tmp_path / "s", **unwanted)), in_turn)
    checks = {check.title: check for check in checks_of(result, tables_of(result))}
    assert checks["data"].detail.startswith("The model is fitted to cpue, without ages")
    assert checks["selectivity of Longline"].status == "warn"
    tonnes = pd.read_csv(folder / "catch.csv", index_col="Year").sum()
    assert checks["selectivity of Longline"].code == "selectivity-assumed"
    assert checks["selectivity of Longline"].share == pytest.approx(
        tonnes["Longline"] / tonnes.sum()
    )
    assert checks["convergence"].status == checks["residuals"].status == "pass"


def test_a_failed_cell_has_no_weight_and_is_named(assessed):
    good = [cell.fit for cell in assessed.cells]
    fits = [replace(good[0], problem="it wandered", objective=-1e6), *good[1:]]
    result = conclude(small(), assessed.model, assessed.plan, fits)
    tables = tables_of(result)
    assert list(tables["grid"]["weight"][:2]) == [0, pytest.approx(0.5)]
    assert tables["grid"]["depletion"].isna().tolist() == [True, False, False, False]
    failed = [check for check in checks_of(result, tables) if check.status == "fail"]
    assert "3 of 4 cells converged" in failed[0].detail
    assert failed[1].subject.startswith("cell 1 (steepness 0.6, m1 0.4, m10 0.15")
    shares = [(check.code, check.share) for check in failed]
    assert shares == [("grid-convergence", 0.25), ("cell-convergence", 0.25)]
    with pytest.raises(CatchgridError, match="no cell of the grid converged"):
        conclude(small(), assessed.model, assessed.plan, fits[:1])


def test_the_parameter_to_blame_is_named_in_the_users_terms(assessed):
    names = [fit.name_of(assessed.model, at) for at in range(sum(assessed.model.shape.sizes))]
    assert names[:5] == ["B0", "aerial_variance", "m30", "m4", "the recruitment of 1991"]
    assert names[40] == "the selectivity of Longline at age 2 from 2005"
    assert names[-1] == "the harvest of newly tagged fish"


def test_likelihood_shares_out_weight_only_within_each_prior_level():
    levels = [(0.4, 0.1, 0.1), (0.4, 0.2, 0.1), (0.7, 0.1, 0.4), (0.7, 0.2, 0.4)]
    cells = [GridCell(0, {"steepness": h, "m10": m}, prior) for h, m, prior in levels]
    objectives, converged = np.array([900, 900 + np.log(3), 10, 10]), np.ones(4, bool)
    weights = weights_of(cells, objectives, converged, ["m10"])
    np.testing.assert_allclose(weights, [0.15, 0.05, 0.4, 0.4])
    np.testing.assert_allclose(weights_of(cells, objectives, converged, []), [0.1, 0.1, 0.4, 0.4])


def test_optimiser_finds_a_curved_valley_and_its_standard_errors():
    found = minimise(lambda x: (rosen(x), rosen_der(x), x[:1]), np.array([-1.2, 1.0]))
    assert not found.problem
    np.testing.assert_allclose(found.parameters, 1, atol=1e-4)
    assert found.output_sd == pytest.approx([0.5**0.5], rel=1e-2)


def test_optimiser_does_not_take_a_saddle_for_a_minimum():
    def saddle(x):
        return x[0] ** 2 + np.cos(x[1]), np.array([2 * x[0], -np.sin(x[1])]), x

    assert minimise(saddle, np.array([1.0, 0.0])).value == pytest.approx(-1)


def test_optimiser_reports_a_parameter_that_nothing_informs():
    found = minimise(lambda x: (x[0] ** 2, np.array([2 * x[0], 0]), x), np.ones(2))
    assert (found.problem, found.suspect) == ("the Hessian is not positive definite", 1)
