CREATE OR REPLACE VIEW pub.targeting_species WITH (security_barrier) AS
SELECT run.name AS analysis, t.types, t.species, t.theta, t.dispersion, t.power
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.targeting_species WHERE run_id = run.id OFFSET 0
) AS t;

CALL ref.describe('pub.targeting_species',
    'One row for each fit and species.', '{
    "types": "Number of targeting types in the fit.",
    "theta": "Scale of TAC over abundance, each with mean 1; null without a TAC.",
    "dispersion": "Tweedie dispersion, for kilograms; or, of catches above zero, the variance of their logs (delta-lognormal) or their squared CV (delta-gamma).",
    "power": "Tweedie power, between 1 and 2; null for delta catches."
}');
