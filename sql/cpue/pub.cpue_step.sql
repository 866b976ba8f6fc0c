-- Each step has a known mean, so it is scaled again if it lacks a year. See result.open_index.
CREATE OR REPLACE VIEW pub.cpue_step WITH (security_barrier) AS
SELECT run.name AS analysis, t.step, ref.masked(t.term, run.aliases) AS term, t.year,
    CASE WHEN run.withheld_years = '{}' THEN t.value ELSE t.value / t.scale END AS value
FROM result.open_run AS run, LATERAL (
    SELECT *, exp(avg(ln(value)) FILTER (WHERE value > 0) OVER (PARTITION BY step)) AS scale
    FROM result.cpue_step WHERE run_id = run.id AND year <> ALL (run.withheld_years)
    OFFSET 0
) AS t;

CALL ref.describe('pub.cpue_step',
    'One row for each year of the index as terms are added one by one.', '{
    "step": "Number of the step, from 1.",
    "term": "Term added at this step.",
    "value": "Relative index, without unit."
}');
