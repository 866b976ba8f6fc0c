CREATE OR REPLACE VIEW pub.targeting_effect WITH (security_barrier) AS
SELECT run.name AS analysis, t.types, t.type, t.species, t.log_catchability, t.se
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.targeting_effect WHERE run_id = run.id OFFSET 0
) AS t;

CALL ref.describe('pub.targeting_effect',
    'One row for each fit, type and species: how the type changes the catch.', '{
    "types": "Number of targeting types in the fit.",
    "type": "Targeting type, from 1, in order of the species that each favours most.",
    "log_catchability": "Effect on the natural log of the expected catch; sums to 0 over types.",
    "se": "Standard error of the effect, on the same scale."
}');
