CREATE OR REPLACE VIEW pub.targeting_histogram AS
SELECT run.name AS analysis, t.types, t.type, t.posterior_from, t.posterior_to, t.shots
FROM result.latest_run AS run JOIN result.targeting_histogram AS t ON t.run_id = run.id;

CALL ref.describe('pub.targeting_histogram',
    'Shots counted by their posterior for each type.', '{
    "types": "Number of targeting types in the fit.",
    "type": "Targeting type, from 1, in order of the species that each favours most.",
    "posterior_from": "Lower end of the bin, 0 to 1.",
    "posterior_to": "Upper end of the bin, 0 to 1.",
    "shots": "Number of shots."
}');
