CREATE OR REPLACE VIEW pub.cpue_covariance WITH (security_barrier) AS
SELECT run.name AS analysis, t.series, t.year, t.other_year, t.covariance
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.cpue_covariance
    WHERE run_id = run.id
        AND year <> ALL (run.withheld_years)
        AND other_year <> ALL (run.withheld_years)
    OFFSET 0
) AS t;

CALL ref.describe('pub.cpue_covariance',
    'Covariance of an index from random fields, for each series and pair of years.', '{
    "series": "standardised, adjusted or total, as in pub.cpue_index.",
    "other_year": "The other year of the pair.",
    "covariance": "Covariance of the natural logarithms of the two values."
}');
