CREATE OR REPLACE VIEW pub.targeting_histogram WITH (security_barrier) AS
SELECT run.name AS analysis, t.types, t.type, t.posterior_from, t.posterior_to, t.shots
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.targeting_histogram WHERE run_id = run.id OFFSET 0
) AS t;

CALL ref.describe('pub.targeting_histogram',
    'Shots counted by their posterior for each type.', '{
    "types": "Number of targeting types in the fit.",
    "type": "Targeting type, from 1, in order of the species that each favours most.",
    "posterior_from": "Lower end of the bin, 0 to 1.",
    "posterior_to": "Upper end of the bin, 0 to 1.",
    "shots": "Number of shots."
}');
