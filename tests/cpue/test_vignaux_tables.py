"""Tables 3, 9, 12 and 19 of Vignaux (1994), from the inputs printed beside them."""

import numpy as np
import pytest

from catchgrid.analyses.cpue.model.year_index import combined_index, delta_log
from catchgrid.analyses.shared.index_series import Series

# Year: coefficient, its standard error, its covariance with the base year's, index, its error.
TABLE_3 = {
    1987: (0.638, 0.023, 1.5e-05, 1.35, 0.04),
    1988: (0.335, 0.019, 3.7e-04, 1.00, 0.00),
    1989: (-0.114, 0.020, -4.5e-05, 0.64, 0.02),
    1990: (-0.296, 0.019, -3.7e-05, 0.53, 0.02),
    1991: (-0.350, 0.021, -8.5e-05, 0.50, 0.02),
    1992: (-0.154, 0.024, -1.2e-04, 0.61, 0.02),
    1993: (-0.059, 0.022, -9.9e-05, 0.67, 0.02),
}
TABLE_9 = {
    1987: (0.521, 0.024, -1.753e-06, 1.40, 0.04),
    1988: (0.187, 0.020, 4.161e-04, 1.00, 0.00),
    1989: (-0.070, 0.022, -4.513e-05, 0.77, 0.02),
    1990: (-0.358, 0.020, -3.039e-05, 0.58, 0.02),
    1991: (-0.352, 0.023, -9.181e-05, 0.58, 0.02),
    1992: (0.074, 0.027, -1.447e-04, 0.89, 0.03),
    1993: (-0.002, 0.023, -1.023e-04, 0.83, 0.03),
}
TABLE_12 = {
    1989: (0.351, 0.072, 0.0052, 1.00, 0.00),
    1990: (0.253, 0.049, -0.0013, 0.91, 0.09),
    1991: (-0.290, 0.039, -0.0011, 0.53, 0.05),
    1992: (-0.111, 0.042, -0.0014, 0.63, 0.06),
    1993: (-0.204, 0.045, -0.0003, 0.57, 0.05),
}


def from_printed(table, base_year):
    years, (effect, error, with_base, _, _) = np.array(list(table)), np.array([*table.values()]).T
    covariance, base = np.diag(error**2), years == base_year
    covariance[base, :], covariance[:, base] = with_base, with_base[:, None]
    series = Series(years, effect, covariance, np.ones(len(years)))
    return series.relative_to(base_year)


@pytest.mark.parametrize(
    ("table", "base_year", "beyond_rounded_inputs"),
    [(TABLE_3, 1988, {}), (TABLE_9, 1988, {}), (TABLE_12, 1989, {})],
    ids=["table 3", "table 9", "table 12"],
)
def test_base_year_indices_and_errors_match_to_the_printed_digit(
    table, base_year, beyond_rounded_inputs
):
    index = from_printed(table, base_year)
    errors = dict(zip(table, (index.value * index.se_log).round(2), strict=True))
    assert list(index.value.round(2)) == [row[3] for row in table.values()]
    assert errors == {year: row[4] for year, row in table.items()} | beyond_rounded_inputs


def test_table_19_uses_the_odds_of_a_zero_not_of_a_catch():
    positive = np.array([1.00, 0.91, 0.54, 0.82, 0.81])
    zero_odds = np.array([1.00, 0.72, 0.59, 1.35, 2.26])
    printed = [1.00, 0.92, 0.55, 0.81, 0.78]
    assert list(combined_index(positive, zero_odds, 0.0325).round(2)) == printed
    as_fitted = delta_log(np.log(positive), -np.log(zero_odds), np.full(5, 0.0325), anchor=0)
    assert list(np.exp(as_fitted).round(2)) == printed
