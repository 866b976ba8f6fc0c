CREATE OR REPLACE VIEW pub.cpue_selection WITH (security_barrier) AS
SELECT run.name AS analysis, t.part, t.iteration, ref.masked(t.term, run.aliases) AS term,
    t.explained_pct, t.gain_pct, t.parameters, t.entered
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.cpue_selection WHERE run_id = run.id OFFSET 0
) AS t;

CALL ref.describe('pub.cpue_selection',
    'One row for each term tried in each iteration of selection.', '{
    "part": "catch (the catch rate) or presence (the chance of any catch, in a delta model).",
    "iteration": "Iteration, from 1; 0 is the starting model.",
    "term": "Term of the formula.",
    "explained_pct": "R squared or null deviance explained with the term added, percent.",
    "gain_pct": "Gain on the model so far, percentage points.",
    "parameters": "Number of parameters with the term added.",
    "entered": "Whether the term entered in this iteration."
}');
