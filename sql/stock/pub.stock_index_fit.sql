CREATE OR REPLACE VIEW pub.stock_index_fit AS
SELECT run.name AS analysis, t.cell, t.source, t.series, t.year, t.observed, t.expected, t.residual
FROM result.latest_run AS run JOIN result.stock_index_fit AS t ON t.run_id = run.id;

CALL ref.describe('pub.stock_index_fit',
    'One row for each converged cell, index and year observed.', '{
    "cell": "Number of the grid cell, as in pub.stock_grid.",
    "source": "cpue, aerial or trolling.",
    "series": "Name of the series.",
    "observed": "The index in its own unit; CPUE includes the overcatch adjustment.",
    "expected": "Its fitted value, in the same unit.",
    "residual": "Standardised residual, in standard deviations."
}');
