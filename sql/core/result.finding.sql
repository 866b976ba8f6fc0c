-- The findings of every run: those that it recorded and, for a published run, the changes to its
-- inputs and to the inputs of the runs that it read.
CREATE OR REPLACE VIEW result.finding AS
WITH RECURSIVE rests_on (run_id, source_id) AS (
    SELECT id, id FROM result.latest_run
    UNION
    SELECT rests_on.run_id, unnest(source.input_runs)
    FROM rests_on JOIN result.latest_run AS source ON source.id = rests_on.source_id
)
SELECT run_id, position, origin, load_id, code, status, subject, name, detail, mend, years, rows,
    share
FROM result.run_check

UNION ALL
SELECT rests_on.run_id, NULL, 'stale', changed.load_id, changed.code, changed.status,
    CASE WHEN source.id = rests_on.run_id THEN '' ELSE source.name END,
    'stale result', changed.detail,
    CASE WHEN source.id = rests_on.run_id THEN 'Run the analysis again.'
        ELSE format('Run "%s" again, and then this analysis.', source.name) END,
    '{}', changed.rows, changed.share
FROM rests_on
    JOIN result.changed_input AS changed ON changed.run_id = rests_on.source_id
    JOIN result.run AS source ON source.id = rests_on.source_id;
