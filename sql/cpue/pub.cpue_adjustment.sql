CREATE OR REPLACE VIEW pub.cpue_adjustment AS
SELECT run.name AS analysis, t.adjustment, t.year, t.multiplier, t.se_log
FROM result.latest_run AS run JOIN result.cpue_adjustment AS t ON t.run_id = run.id;

CALL ref.describe('pub.cpue_adjustment',
    'One row for each adjustment and year of an adjusted index.', '{
    "adjustment": "last_year, splice, open_share, overcatch or creep.",
    "multiplier": "Factor by which the index was multiplied, without unit.",
    "se_log": "Standard error that it added to the logarithm of the index."
}');
