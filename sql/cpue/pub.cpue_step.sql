CREATE OR REPLACE VIEW pub.cpue_step AS
SELECT run.name AS analysis, t.step, t.term, t.year, t.value
FROM result.latest_run AS run JOIN result.cpue_step AS t ON t.run_id = run.id;

CALL ref.describe('pub.cpue_step',
    'One row for each year of the index as terms are added one by one.', '{
    "step": "Number of the step, from 1.",
    "term": "Term added at this step.",
    "value": "Relative index, without unit."
}');
