"""`engine="pygam"`."""

import numpy as np
import pytest

from catchgrid import gam


def test_it_is_stock_pygams_own_fit(data):
    from pygam import PoissonGAM, s

    model = gam.fit("count ~ s(x) + offset(log(hours))", data, "poisson", sp=[5], engine="pygam")
    x, y, hours = data[["x", "count", "hours"]].to_numpy().T
    stock = PoissonGAM(s(0, n_splines=10, lam=5)).fit(x, y, hours)
    expected = stock.predict(x, hours)
    np.testing.assert_allclose(model.predict(data, "response"), expected, rtol=2e-3)
    assert model.edf == pytest.approx(stock.statistics_["edof"], abs=0.01)


@pytest.mark.parametrize(
    ("y", "family"), [("present", "quasibinomial"), ("size", "gamma"), ("count", "quasipoisson")]
)
def test_it_comes_near_the_default_engine_and_prints_nothing(y, family, data, capsys):
    formula = f"{y} ~ te(z, u, k=4) + s(x, bs='cr', k=6) + s(month, bs='cc', k=6)"
    stock, own = (gam.fit(formula, data, family, engine=name) for name in ("pygam", "catchgrid"))
    assert stock.converged
    assert np.std(stock.predict(data) - own.predict(data)) < own.predict(data).std() / 3
    assert stock.predict(data, se=True)[1].mean() == pytest.approx(
        own.predict(data, se=True)[1].mean(), rel=0.3
    )
    assert capsys.readouterr() == ("", "")


def test_its_failure_to_converge_is_detected(data, capsys):
    model = gam.fit("count ~ s(x)", data, "poisson", engine="pygam", max_iterations=1)
    assert not model.converged
    assert "pyGAM did not converge" in model.warnings[0]
    assert model.warning_codes[0] == "not-converged"
    assert capsys.readouterr().out == ""


def test_its_separation_is_detected(data):
    model = gam.fit("I(x > 0.5) ~ s(x)", data, "binomial", sp=[1], engine="pygam")
    assert model.separated
    assert not model.converged


def test_a_binomial_offset_that_it_cannot_hold_is_mentioned(data):
    model = gam.fit("present ~ s(x) + offset(log(hours))", data, "binomial", sp=[1], engine="pygam")
    assert "its coefficient was estimated" in model.warnings[0]
    assert model.warning_codes[0] == "offset-estimated"


@pytest.mark.parametrize(
    ("formula", "options"),
    [("s(x)", {"family": "tweedie"}), ("ti(x, z)", {}), ("s(x)", {"select": True})],
)
def test_what_it_lacks_is_refused(formula, options, data):
    with pytest.raises(gam.GamError, match="use the default engine"):
        gam.fit(f"count ~ {formula}", data, engine="pygam", **options)
