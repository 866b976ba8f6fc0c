-- The loads that each run would read if it were run now.
CREATE OR REPLACE VIEW result.current_input AS
SELECT run.id AS run_id, load.load_id, load.kind
FROM result.run JOIN clean.current_load AS load ON load.kind = ANY(run.input_kinds)
-- Areas and covariates describe places, so they serve every dataset.
WHERE (load.dataset = run.dataset OR load.kind IN ('areas', 'covariates'))
    AND (load.kind <> 'task2' OR load.source = coalesce(run.settings ->> 'source', load.source));
