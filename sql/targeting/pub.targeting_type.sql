CREATE OR REPLACE VIEW pub.targeting_type AS
SELECT run.name AS analysis, t.types, t.type, t.share, t.certainty, t.rubbish
FROM result.latest_run AS run JOIN result.targeting_type AS t ON t.run_id = run.id;

CALL ref.describe('pub.targeting_type',
    'One row for each fit and type.', '{
    "types": "Number of targeting types in the fit.",
    "type": "Targeting type, from 1, in order of the species that each favours most.",
    "share": "Mean posterior of the type over all shots, 0 to 1.",
    "certainty": "Mean posterior of the type over its own shots, 0 to 1; under 0.7 is blurred.",
    "rubbish": "Whether another type catches more of every species."
}');
