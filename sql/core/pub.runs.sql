CREATE OR REPLACE VIEW pub.runs AS
SELECT run.id, run.name AS analysis, run.kind, run.dataset,
    CASE WHEN killed THEN 'failed' ELSE run.status END AS status,
    run.id IN (SELECT id FROM result.latest_run) AS published,
    run.started_at, run.finished_at, run.settings, run.input_loads, run.input_runs,
    run.version, run.seed,
    CASE WHEN killed THEN 'The process ended before the run did.' ELSE run.message END AS message,
    run.id IN (SELECT run_id FROM result.finding WHERE origin = 'stale') AS stale
FROM result.run,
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
    "stale": "Whether this run is published and its inputs have changed; pub.checks says how."
}');
