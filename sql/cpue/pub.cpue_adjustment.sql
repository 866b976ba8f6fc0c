CREATE OR REPLACE VIEW pub.cpue_adjustment WITH (security_barrier) AS
SELECT run.name AS analysis, t.adjustment, t.year, t.multiplier, t.se_log
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.cpue_adjustment
    WHERE run_id = run.id AND year <> ALL (run.withheld_years)
    OFFSET 0
) AS t;

CALL ref.describe('pub.cpue_adjustment',
    'One row for each adjustment and year of an adjusted index.', '{
    "adjustment": "last_year, splice, open_share, overcatch or creep.",
    "multiplier": "Factor by which the index was multiplied, without unit.",
    "se_log": "Standard error that it added to the logarithm of the index."
}');
