-- The run that pub shows for each analysis.
CREATE OR REPLACE VIEW result.latest_run WITH (security_barrier) AS
SELECT DISTINCT ON (name)
    id, name, kind, dataset, settings, seed, version, finished_at, input_loads, input_runs
FROM result.run
WHERE status = 'finished' AND name NOT IN (
    SELECT name FROM result.run WHERE status = 'finished' AND id IN (SELECT result.hidden_runs()))
ORDER BY name, id DESC;
