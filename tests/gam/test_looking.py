"""`Model.plot` and `Model.check`."""

import numpy as np
import pytest
from matplotlib.text import Text

from benchmarks.gam import datasets
from catchgrid import gam


def test_a_curve_is_drawn_at_its_predictions_with_their_interval(data):
    model = gam.fit("normal ~ group + s(log(hours), by=group) + s(x)", data)
    (panel,) = model.plot(["s(log(hours)):groupb"]).axes
    log_hours, drawn = panel.lines[1].get_data()
    new = data.iloc[[0] * len(drawn)].assign(hours=np.exp(log_hours), group="b")
    values, errors = (one["s(log(hours)):groupb"] for one in model.predict_terms(new, se=True))
    np.testing.assert_allclose(drawn, values, atol=1e-9)
    band = panel.collections[0].get_paths()[0].vertices[:, 1]
    assert band.max() == pytest.approx((values + 1.96 * errors).max())
    assert band.min() == pytest.approx((values - 1.96 * errors).min())


def test_a_sphere_is_drawn_with_longitude_across(data):
    model = gam.fit("normal ~ s(lat, lon, bs='sos', k=12)", data)
    panel = model.plot().axes[0]
    mesh = panel.collections[0].get_array()
    lon = np.linspace(data.lon.min(), data.lon.max(), mesh.shape[1])
    lat = np.linspace(data.lat.min(), data.lat.max(), mesh.shape[0])
    one = model.predict_terms(data[:1].assign(lon=lon[20], lat=lat[40]))
    assert (panel.get_xlabel(), panel.get_ylabel()) == ("lon", "lat")
    assert mesh[40, 20] == pytest.approx(one.iloc[0, 0])


@pytest.mark.filterwarnings("error")
def test_every_kind_of_term_is_drawn_and_a_random_effects_levels_are_not_named(data):
    frame = data.assign(group=data.group + r"$\frac$", x=data.x.where(data.index != 3))
    formula = (
        "normal ~ group * ns(x, 2) + noise:w + s(boat, bs='re', by=dum) + s(u, boat, bs='fs', k=3)"
        " + te(z, u, hours, k=3)"
    )
    figure = gam.fit(formula, frame).plot()
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert sum(bool(panel.get_title()) for panel in figure.axes) == 6 + 3
    texts = {text.get_text() for text in figure.findobj(Text)}
    assert texts.isdisjoint(data.boat)


def test_the_k_index_is_mgcvs():
    model = gam.fit(
        "normal ~ s(x, k=3) + s(z, u, k=10) + s(noise) + te(hours, w, k=3)", datasets.simulated()
    )
    check = model.check()
    # k.check() of the same model. mgcv scales a tensor's variables in a way of its own.
    assert check.table.k_index[:3].tolist() == pytest.approx([0.91447, 1.01233, 0.9752], abs=1e-4)
    assert check.table.p_value[:3].tolist() == pytest.approx([0.01, 0.65, 0.24], abs=0.07)
    assert check.table.max_edf.tolist() == [2, 9, 9, 8]
    assert "along s(x). Double k" in repr(check)
    assert len(check.figure.axes) == 4


def test_rows_in_runs_at_one_value_do_not_pass_for_a_stiff_smooth(data):
    frame = data.sort_values("normal")
    assert gam.fit("normal ~ s(month, k=12)", frame).check().table.p_value.iloc[0] > 0.05


@pytest.mark.parametrize("family", ["quasipoisson", "poisson"])
def test_a_response_without_a_distribution_is_checked_by_its_deviance(family, data):
    check = gam.fit("size ~ x", data, family).check()
    assert check.table.empty
    assert check.figure.axes[0].get_ylabel() == "scaled deviance residual"
