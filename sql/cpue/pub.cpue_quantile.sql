CREATE OR REPLACE VIEW pub.cpue_quantile WITH (security_barrier) AS
SELECT run.name AS analysis, t.part, t.expected, t.observed
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.cpue_quantile WHERE run_id = run.id OFFSET 0
) AS t;

CALL ref.describe('pub.cpue_quantile',
    'One row for each point of a normal quantile plot of residuals.', '{
    "part": "catch (the catch rate) or presence (the chance of any catch, in a delta model).",
    "expected": "Quantile of the normal distribution, standard deviations.",
    "observed": "The same quantile of the residuals, standard deviations."
}');
