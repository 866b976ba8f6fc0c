CREATE OR REPLACE VIEW pub.targeting_share AS
SELECT run.name AS analysis, t.types, t.type, t.year, t.share
FROM result.latest_run AS run JOIN result.targeting_share AS t ON t.run_id = run.id;

CALL ref.describe('pub.targeting_share',
    'One row for each fit, type and year.', '{
    "types": "Number of targeting types in the fit.",
    "type": "Targeting type, from 1, in order of the species that each favours most.",
    "share": "Mean posterior of the type over the year''s shots, 0 to 1."
}');
