import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from catchgrid import gam
from catchgrid.gam.formula.terms import parse


def _terms(text):
    return [":".join(map(str, term)) for term in parse(text).parametric]


# Each expansion is that of R's terms().
@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("y ~ a*b", "a b a:b"),
        ("y ~ a:b + c", "c a:b"),
        ("y ~ (a + b + c)^2", "a b c a:b a:c b:c"),
        ("y ~ a*b*c - a:b:c", "a b c a:b a:c b:c"),
        ("y ~ (a + b):c", "a:c b:c"),
        ("y ~ a + a + b:a + a:b", "a b:a"),
        ("y ~ a*b - b:a", "a b"),
        ("y ~ log(a) * I(b^2)", "log(a) I(b^2) log(a):I(b^2)"),
    ],
)
def test_terms_expand_as_in_r(text, terms):
    assert _terms(text) == terms.split()


@pytest.mark.parametrize(
    ("text", "intercept"),
    [("y ~ a", True), ("y ~ a - 1", False), ("y ~ -1 + a", False), ("y ~ 0 + a + 1", True)],
)
def test_the_last_word_on_the_intercept_stands(text, intercept):
    assert parse(text).intercept == intercept


def test_arithmetic_has_rs_precedence(data):
    frame = data.assign(y=-(data.x**2) + 2 ** (data.z**2) / 4 * 3 - data.u - 1)
    model = gam.fit("y ~ I(-x^2 + 2^z^2/4*3 - u - 1)", frame)
    assert model.coefficients.tolist() == pytest.approx([0, 1], abs=1e-9)


def test_any_column_name_can_be_quoted(data):
    odd = data.rename(columns={"x": "depth (m)", "normal": "año.1"})
    model = gam.fit('año.1 ~ s(`depth (m)`,\n bs="cr")', odd)
    assert model.edf == gam.fit("normal ~ s(x, bs='cr')", data).edf


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "character 1"),
        ("y ~ s(x", "expected ',' or ')', found the end"),
        ("y ~ x z", "character 7"),
        ("y ~ x ~ z", "character 7"),
        ("~ x", "needs a response"),
        ("y ~ 0", "nothing to estimate"),
        ("y ~ x^2", "write I(x^2)"),
        ("y ~ x/z", "inside I()"),
        ("y ~ s(x) + s(x, k=5)", "twice"),
        ("y ~ s(x, bs='gp')", "bs must be one of"),
        ("y ~ s(x, pc=1)", "the options are bs, k, by"),
        ("y ~ s(x, k=kvec)", "write a number in place of kvec"),
        ("y ~ s(x, fx=yes)", "TRUE or FALSE"),
        ("y ~ s(x, bs='sos')", "latitude and then longitude"),
        ("y ~ s(x, z, bs='ds', m=c(1, 1))", "nearer to 0 than 1"),
        ("y ~ s(x, id=1) + s(z, u, id=1)", "cannot share an id"),
        ("y ~ s(x, xt=list(max.knots=50))", "xt is only for"),
        ("normal ~ te(x, z, u, bs='cs', k=3)", "at most two margins"),
        ("y ~ t2(x, z)", "no t2()"),
        ("y ~ poly(x, z, 2)", "write poly(variable, degree)"),
        ("y ~ s(x, k=2)", "from 3 to"),
        ("y ~ s(x, k=4.5)", "whole number"),
        ("y ~ s(x, z, bs='cr')", "use te()"),
        ("y ~ te(x, z, k=c(4, 4, 4))", "one for each margin"),
        ("y ~ te(x, z, u, k=100)", "lower k"),
        ("y ~ s(x):z", "by="),
        ("y ~ x - offset(z)", "cannot be subtracted"),
        ("cbind(a, b, c) ~ x", "cbind(successes, failures)"),
        ("y ~ " + "(" * 5000 + "x" + ")" * 5000, "too deeply nested"),
        ("y ~ " + "+".join(["x"] * 5000), "too long"),
        ("y ~ " + "*".join("abcdefghijklmnop"), "too many terms"),
    ],
    ids=lambda value: value[:24],
)
def test_a_faulty_formula_says_what_is_wrong(text, message, data):
    with pytest.raises(gam.FormulaError, match=re.escape(message)):
        gam.fit(text, data)


def test_a_formula_is_never_run_as_python(data, tmp_path):
    mark = tmp_path / "mark"
    for code in (f"open('{mark}', 'w')", f"I(__import__('pathlib').Path('{mark}').touch())"):
        with pytest.raises(gam.FormulaError):
            gam.fit(f"normal ~ {code}", data)
    assert not mark.exists()


_WORDS = re.split(" ", "x z s te ti poly log I factor offset c k bs by 'cr' 're' 0 1 4 1e999 .5 `")
_SOUP = st.lists(st.sampled_from([*_WORDS, *"~+-*/:^(),=<'", "==", " "]), max_size=14).map("".join)


@settings(max_examples=600)
@given(st.text(max_size=30) | _SOUP | _SOUP.map("y ~ {}".format))
def test_any_text_parses_or_is_a_formula_error(text):
    try:
        formula = parse(text)
    except gam.FormulaError:
        return
    assert formula.intercept or formula.parametric or formula.smooths


_VARIABLE = st.recursive(
    st.sampled_from(["x", "z", "month", "group", "boat", "count", "absent", "pi", "2"]),
    lambda inner: (
        st.builds("{}({})".format, st.sampled_from(["log", "factor", "floor", "exp", "I"]), inner)
        | st.builds("I({}{}{})".format, inner, st.sampled_from([*"+*/^>", "*1e300*"]), inner)
    ),
    max_leaves=2,
)
_OPTION = st.sampled_from(
    ["", "", ", k=4", ", k=c(3, 4)", ", k=50", ", by=group", ", by=z", ", by=I(x>1)"]
    + [", m=1", ", m=c(2, 0)", ", m=c(1, .5)", ", fx=TRUE", ", id=1", ", d=2", ", sp=1"]
    + [f", bs='{basis}'" for basis in ["tp", "cr", "cc", "ps", "re", "ts", "cs", "ds", "sos", "fs"]]
)
_SMOOTH = st.builds(
    "{}({}{}{})".format,
    st.sampled_from(["s", "te", "ti"]),
    st.lists(_VARIABLE, min_size=1, max_size=2).map(", ".join),
    _OPTION,
    _OPTION,
)
_TERM = st.one_of(
    _VARIABLE,
    _SMOOTH,
    st.builds("{}{}{}".format, _VARIABLE, st.sampled_from(":*"), _VARIABLE),
    st.builds("poly({}, {})".format, _VARIABLE, st.integers(0, 4)),
    st.builds("ns({}, {})".format, _VARIABLE, st.integers(0, 4)),
    _VARIABLE.map("offset({})".format),
    st.just("0"),
)
_FAMILY = st.sampled_from(["gaussian", "binomial", "quasipoisson", "negative-binomial", "tweedie"])


@pytest.mark.filterwarnings("error")
@settings(max_examples=250)
@given(terms=st.lists(_TERM, min_size=1, max_size=3), family=_FAMILY)
def test_a_well_formed_formula_fits_or_is_refused_by_name(terms, family, data):
    frame = data[:60]
    try:
        model = gam.fit("present ~ " + " + ".join(terms), frame, family)
    except gam.GamError:
        return
    assert model.formula in repr(model.summary())
    if model.converged:
        assert model.predict(frame, "response") == pytest.approx(model.fitted, rel=1e-4, abs=1e-6)
