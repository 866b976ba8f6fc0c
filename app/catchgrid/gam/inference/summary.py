"""A fitted model's tables of coefficients and terms."""

from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd
from scipy.special import stdtr

from catchgrid.gam.algebra.arrowhead import FactoredCovariance
from catchgrid.gam.bases.layout import CoefficientLayout
from catchgrid.gam.bases.parametric import INTERCEPT
from catchgrid.gam.fitting.estimate import GamEstimate
from catchgrid.gam.inference.significance import TermTester, Test


@dataclass(frozen=True, repr=False)
class Summary:
    """Print it, or read the two frames."""

    heading: str
    # estimate, se, statistic and p_value of each parametric coefficient.
    coefficients: pd.DataFrame
    # edf, df, statistic and p_value of each term.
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
    errors = np.sqrt(estimate.covariance.diagonal())
    table = pd.DataFrame({"estimate": estimate.coefficients, "se": errors}, index=layout.names)
    spans = [layout.spans[block.label] for block in layout.blocks if not block.smooth]
    table = table.iloc[[row for span in spans for row in range(span.start, span.stop)]]
    statistic = table["estimate"] / table["se"].where(table["se"] > 0)
    return table.assign(statistic=statistic, p_value=2 * stdtr(_spare(estimate), -statistic.abs()))


def term_table(layout: CoefficientLayout, estimate: GamEstimate) -> pd.DataFrame:
    evidence, rows = _evidence(layout, estimate), {}
    for block in layout.blocks:
        if block.label != INTERCEPT:
            span, free = layout.spans[block.label], not block.penalties.any(axis=0).all()
            test = evidence.test(span, free) if evidence else Test()
            rows[block.label] = {"edf": estimate.edf[span].sum(), **asdict(test)}
    return pd.DataFrame.from_dict(
        rows, orient="index", columns=["edf", "df", "statistic", "p_value"]
    )


def _evidence(layout: CoefficientLayout, estimate: GamEstimate) -> TermTester | None:
    """None where a test would mean nothing: under separation, or with no residual variation."""
    if estimate.information is None or estimate.separated or not estimate.scale > 0:
        return None
    covariance = estimate.covariance
    return TermTester(
        estimate.coefficients / np.sqrt(estimate.scale),
        FactoredCovariance(
            covariance.root / np.sqrt(estimate.scale), covariance.extra / estimate.scale
        ),
        estimate.information,
        estimate.sp @ layout.penalties(),
        _spare(estimate),
    )


def _spare(estimate: GamEstimate) -> float:
    if estimate.family.scale_known:
        return np.inf
    return max(len(estimate.eta) - float(estimate.edf.sum()), 1.0)
