CREATE OR REPLACE VIEW pub.screening WITH (security_barrier) AS
SELECT NULL AS analysis, NULL::integer AS run_id, load_id, dataset, shown.file AS subject,
    step::integer, rule, removed::bigint, remaining::bigint
FROM clean.open_load AS shown,
    LATERAL (SELECT * FROM clean.load_screening WHERE load_id = shown.id OFFSET 0) AS t
UNION ALL
SELECT run.name, run.id, NULL, run.dataset, ref.masked(t.subject, run.aliases), t.step,
    ref.masked(t.rule, run.aliases), t.removed, t.remaining
FROM result.open_run AS run,
    LATERAL (SELECT * FROM result.run_screening WHERE run_id = run.id OFFSET 0) AS t;

CALL ref.describe('pub.screening',
    'One row for each rule between a file and a model: first the loads in force, then each analysis.',
    '{
    "analysis": "Name of the analysis; empty for a rule applied in loading.",
    "run_id": "Number of the run, as in pub.runs; empty for a rule applied in loading.",
    "load_id": "Number of the load, as in pub.loads; empty for a rule of an analysis.",
    "subject": "What was screened: a file, flag or set of records.",
    "step": "Order in which the rules were applied.",
    "rule": "The rule. The first of each subject gives the number that it started with.",
    "removed": "Rows or records that the rule removed, count.",
    "remaining": "Rows or records left after it, count."
}');
