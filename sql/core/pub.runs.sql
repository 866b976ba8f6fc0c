-- A run that did not finish has settings that nothing has checked, and a message that may quote
-- anything.
CREATE OR REPLACE VIEW pub.runs WITH (security_barrier) AS
SELECT run.id, run.name AS analysis, run.kind, run.dataset,
    CASE WHEN killed THEN 'failed' ELSE run.status END AS status,
    run.published, run.started_at, run.finished_at,
    CASE WHEN shown.audience = 'reader' AND run.status <> 'finished'
        THEN jsonb_build_object('kind', run.kind, 'name', run.name, 'dataset', run.dataset)
        ELSE ref.masked_settings(run.settings, shown.audience, shown.aliases) END AS settings,
    run.input_loads, run.input_runs, run.version, run.seed,
    CASE WHEN killed THEN 'The process ended before the run did.'
        WHEN run.message IS NOT NULL AND shown.audience = 'reader'
            THEN 'The reason may quote a logbook, so only analysts see it.'
        ELSE run.message END AS message,
    run.id IN (SELECT run_id FROM result.finding WHERE origin = 'stale') AS stale,
    shown.is_confidential AS confidential
FROM (
        SELECT *, id IN (SELECT id FROM result.latest_run) AS published
        FROM result.run WHERE id NOT IN (SELECT result.hidden_runs())
        OFFSET 0
    ) AS run,
    LATERAL (SELECT * FROM result.run_rule WHERE id = run.id OFFSET 0) AS shown,
    LATERAL (
        SELECT run.status = 'running' AND NOT EXISTS (
            SELECT FROM pg_locks JOIN pg_database ON pg_database.oid = pg_locks.database
            WHERE locktype = 'advisory' AND datname = current_database() AND objsubid = 2
                AND classid = result.run_lock()::oid AND objid = run.id::oid
        ) AS killed
    ) AS process;

CALL ref.describe('pub.runs', 'One row for each run of an analysis, finished or not.', '{
    "id": "Number of the run.",
    "analysis": "Name of the analysis.",
    "kind": "Kind of analysis, as its file gives it.",
    "status": "running, finished or failed.",
    "published": "Whether this is the run that the other views show.",
    "started_at": "When the run began.",
    "finished_at": "When the run ended.",
    "settings": "Every key of the analysis, defaults included.",
    "input_loads": "Numbers of the loads in force that the run could read, as in pub.loads.",
    "input_runs": "Numbers of the other runs whose results it read.",
    "version": "Release of catchgrid that ran it.",
    "seed": "Seed of its random numbers.",
    "message": "Why the run failed.",
    "stale": "Whether this run is published and its inputs have changed; pub.checks says how.",
    "confidential": "Whether it rests on a logbook that has not been declared public."
}');
