-- The loads that each run would read if it were run now.
CREATE OR REPLACE VIEW result.current_input AS
SELECT run.id AS run_id, load.load_id, load.kind
FROM result.run JOIN clean.current_load AS load ON load.kind = ANY(run.input_kinds)
WHERE (load.dataset = run.dataset
        -- The default dataset's areas and covariates serve the others, and all share one globe.
        OR (load.kind IN ('areas', 'covariates') AND load.dataset = 'default')
        -- So do its grids, unless the run's dataset has one of the same name.
        OR (load.kind = 'grid' AND load.dataset = 'default' AND NOT EXISTS (
            SELECT FROM clean.current_load AS own
            WHERE (own.kind, own.dataset, own.source) = ('grid', run.dataset, load.source)))
        OR (load.kind = 'areas' AND load.source IN ('land', 'oceans')))
    AND (load.kind <> 'grid' OR load.source = run.settings -> 'fields' ->> 'grid')
    AND (load.kind NOT IN ('task1', 'task2', 'catdis') OR run.settings ->> 'source' IS NULL OR EXISTS (
        SELECT FROM clean.current_slice AS slice
        WHERE slice.load_id = load.load_id AND slice.source = run.settings ->> 'source'));
