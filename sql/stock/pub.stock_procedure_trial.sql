-- A rule's TACs follow from the real index, so they could give away a year that readers lack.
CREATE OR REPLACE VIEW pub.stock_procedure_trial WITH (security_barrier) AS
SELECT run.name AS analysis, t.procedure, t.trial, t.statistic, t.value, t.lo, t.hi, t.position
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.stock_procedure
    WHERE run_id = run.id AND run.withheld_years = '{}'
    OFFSET 0
) AS t;

CALL ref.describe('pub.stock_procedure_trial',
    'One row for each harvest rule, robustness trial and statistic of performance.', '{
    "procedure": "Name of the harvest rule, as in the analysis file.",
    "trial": "Name of the robustness trial; base for the analysis itself.",
    "statistic": "As in pub.stock_procedure. Settings and the next TAC are given for base alone.",
    "value": "A chance, a median over the draws, or a setting. The name of the statistic gives any unit.",
    "lo": "10th percentile of the draws; for a chance, the lower end of its 95% sampling interval.",
    "hi": "90th percentile of the draws; for a chance, the upper end of its 95% sampling interval.",
    "position": "Order of the rows, from 1."
}');
