-- A rule's TACs follow from the real index, so they could give away a year that readers lack.
CREATE OR REPLACE VIEW pub.stock_procedure WITH (security_barrier) AS
SELECT run.name AS analysis, t.procedure, t.statistic, t.value, t.lo, t.hi, t.position
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.stock_procedure
    WHERE run_id = run.id AND run.withheld_years = '{}' AND trial = 'base'
    OFFSET 0
) AS t;

CALL ref.describe('pub.stock_procedure',
    'One row for each harvest rule and statistic of its performance, and for its next TAC.', '{
    "procedure": "Name of the harvest rule, as in the analysis file.",
    "statistic": "target_probability, lowest_depletion, mean_catch_t, catch_variability, next_tac_t and others.",
    "value": "A chance, a median over the draws, or a setting. The name of the statistic gives any unit.",
    "lo": "10th percentile of the draws; for a chance, the lower end of its 95% sampling interval.",
    "hi": "90th percentile of the draws; for a chance, the upper end of its 95% sampling interval.",
    "position": "Order of the rows, from 1."
}');
