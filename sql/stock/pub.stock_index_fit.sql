-- An index that lacks a year for readers is on a scale from which that year could be worked out.
CREATE OR REPLACE VIEW pub.stock_index_fit WITH (security_barrier) AS
SELECT run.name AS analysis, t.cell, t.source, t.series, t.year, t.observed, t.expected, t.residual
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.stock_index_fit
    WHERE run_id = run.id AND (source <> 'cpue' OR run.withheld_years = '{}')
    OFFSET 0
) AS t;

CALL ref.describe('pub.stock_index_fit',
    'One row for each converged cell, index and year observed.', '{
    "cell": "Number of the grid cell, as in pub.stock_grid.",
    "source": "cpue, aerial, trolling or gene tags.",
    "series": "Name of the series.",
    "observed": "The index in its own unit; CPUE includes the overcatch adjustment. For gene tags, the matches.",
    "expected": "Its fitted value, in the same unit.",
    "residual": "Standardised residual, in standard deviations."
}');
