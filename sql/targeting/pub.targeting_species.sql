CREATE OR REPLACE VIEW pub.targeting_species AS
SELECT run.name AS analysis, t.types, t.species, t.theta, t.dispersion, t.power
FROM result.latest_run AS run JOIN result.targeting_species AS t ON t.run_id = run.id;

CALL ref.describe('pub.targeting_species',
    'One row for each fit and species.', '{
    "types": "Number of targeting types in the fit.",
    "theta": "Scale of TAC over abundance, each with mean 1; null without a TAC.",
    "dispersion": "Tweedie dispersion, for catches in kilograms.",
    "power": "Tweedie power, between 1 and 2."
}');
