CREATE OR REPLACE VIEW pub.targeting_type WITH (security_barrier) AS
SELECT run.name AS analysis, t.types, t.type, t.share, t.certainty, t.rubbish
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.targeting_type WHERE run_id = run.id OFFSET 0
) AS t;

CALL ref.describe('pub.targeting_type',
    'One row for each fit and type.', '{
    "types": "Number of targeting types in the fit.",
    "type": "Targeting type, from 1, in order of the species that each favours most.",
    "share": "Mean posterior of the type over all shots, 0 to 1.",
    "certainty": "Mean posterior of the type over its own shots, 0 to 1; under 0.7 is blurred.",
    "rubbish": "Whether another type catches more, or nearly as much, of every species."
}');
