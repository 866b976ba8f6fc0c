"""A fitted model's tables of coefficients and terms."""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr

from catchgrid.gam.algebra.arrowhead import FactoredCovariance
from catchgrid.gam.bases.layout import CoefficientLayout
from catchgrid.gam.bases.parametric import INTERCEPT
from catchgrid.gam.fitting.estimate import GamEstimate
from catchgrid.gam.inference.significance import TermTest, TermTester


@dataclass(frozen=True, repr=False)
class Summary:
    """What `Model.summary` gives. Print it, or read the two frames.

    Attributes:
        heading: The formula and the family.
        coefficients: The estimate, se, statistic and p_value of each parametric coefficient.
        terms: The edf, df, statistic and p_value of each term; NaN where there is no test.
        footing: How well the model fits, and its warnings.
    """

    heading: str
    coefficients: pd.DataFrame
    terms: pd.DataFrame
    footing: str

    def __repr__(self) -> str:
        tables = {"Parametric coefficients": self.coefficients, "Terms": self.terms}
        shown = [
            f"{title}:\n{table.to_string(float_format='{:.4g}'.format, na_rep='')}"
            for title, table in tables.items()
            if len(table)
        ]
        return "\n\n".join([self.heading, *shown, self.footing])


def coefficient_table(layout: CoefficientLayout, estimate: GamEstimate) -> pd.DataFrame:
    """Tabulate each parametric coefficient with its t test, or z test if the scale is known."""
    errors = np.sqrt(estimate.covariance.diagonal())
    table = pd.DataFrame({"estimate": estimate.coefficients, "se": errors}, index=layout.names)
    parametric: list[int] = []
    for block in layout.blocks:
        if not block.smooth:
            span = layout.spans[block.label]
            parametric += range(span.start, span.stop)
    table = table.iloc[parametric]
    statistic = table["estimate"] / table["se"].where(table["se"] > 0)
    p_value = 2 * stdtr(_residual_df(estimate), -statistic.abs())
    return table.assign(statistic=statistic, p_value=p_value)


def term_table(layout: CoefficientLayout, estimate: GamEstimate) -> pd.DataFrame:
    """Tabulate each term but the intercept, with its edf and the test that it is zero."""
    tester = _tester(layout, estimate)
    rows = {}
    for block in layout.blocks:
        if block.label == INTERCEPT:
            continue
        span = layout.spans[block.label]
        has_null_space = not block.penalties.any(axis=0).all()
        test = tester.test(span, has_null_space) if tester else TermTest()
        rows[block.label] = {"edf": estimate.edf[span].sum(), **asdict(test)}
    return pd.DataFrame.from_dict(
        rows, orient="index", columns=["edf", "df", "statistic", "p_value"]
    )


def _tester(layout: CoefficientLayout, estimate: GamEstimate) -> TermTester | None:
    """Prepare the tests; None where they would mean nothing, as under separation."""
    scale = estimate.scale
    if estimate.information is None or estimate.separated or not scale > 0:
        return None
    covariance = estimate.covariance
    return TermTester(
        coefficients=estimate.coefficients / np.sqrt(scale),
        covariance=FactoredCovariance(covariance.root / np.sqrt(scale), covariance.extra / scale),
        information=estimate.information,
        penalty=estimate.sp @ layout.penalties(),
        residual_df=_residual_df(estimate),
    )


def _residual_df(estimate: GamEstimate) -> float:
    if estimate.family.scale_known:
        return np.inf
    return max(len(estimate.eta) - float(estimate.edf.sum()), 1.0)
