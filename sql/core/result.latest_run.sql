-- The run that pub shows for each analysis.
CREATE OR REPLACE VIEW result.latest_run AS
SELECT DISTINCT ON (name)
    id, name, kind, dataset, settings, seed, version, finished_at, input_loads, input_runs
FROM result.run
WHERE status = 'finished'
ORDER BY name, id DESC;
