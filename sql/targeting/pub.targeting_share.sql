CREATE OR REPLACE VIEW pub.targeting_share WITH (security_barrier) AS
SELECT run.name AS analysis, t.types, t.type, t.year, t.share
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.targeting_share
    WHERE run_id = run.id AND year <> ALL (run.withheld_years)
    OFFSET 0
) AS t;

CALL ref.describe('pub.targeting_share',
    'One row for each fit, type and year.', '{
    "types": "Number of targeting types in the fit.",
    "type": "Targeting type, from 1, in order of the species that each favours most.",
    "share": "Mean posterior of the type over the year''s shots, 0 to 1."
}');
