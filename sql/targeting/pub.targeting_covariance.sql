CREATE OR REPLACE VIEW pub.targeting_covariance WITH (security_barrier) AS
SELECT run.name AS analysis, t.types, t.species, t.year, t.other_year, t.covariance
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.targeting_covariance
    WHERE run_id = run.id AND year <> ALL (run.withheld_years)
        AND other_year <> ALL (run.withheld_years)
    OFFSET 0
) AS t;

CALL ref.describe('pub.targeting_covariance',
    'Covariance of the index in pub.cpue_index, for each fit, species and pair of years.', '{
    "types": "Number of targeting types in the fit.",
    "other_year": "The other calendar year of the pair.",
    "covariance": "Covariance of the natural logarithms of the two values."
}');
