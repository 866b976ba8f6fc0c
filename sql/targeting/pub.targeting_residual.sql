CREATE OR REPLACE VIEW pub.targeting_residual WITH (security_barrier) AS
SELECT run.name AS analysis, t.types, t.species, t.expected, t.observed
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.targeting_residual WHERE run_id = run.id OFFSET 0
) AS t;

CALL ref.describe('pub.targeting_residual',
    'Percentiles 1 to 99 of each species'' quantile residuals, under the chosen fit.', '{
    "types": "Number of targeting types in the fit.",
    "expected": "That percentile of the standard normal distribution.",
    "observed": "That percentile of the residuals, as a normal score."
}');
