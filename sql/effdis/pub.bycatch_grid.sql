CREATE OR REPLACE VIEW pub.bycatch_grid AS
SELECT grid.id, run.name AS analysis, gear, species, year, month, starts_on, ends_on,
    cell_id, size_deg, lon, lat, ocean, effort_unit, raised_effort, interactions, geom
FROM result.bycatch_grid AS grid
    JOIN result.effort_month AS period USING (run_id, year, month)
    JOIN result.latest_run AS run ON run.id = run_id
    JOIN ref.cell ON cell.id = cell_id;

CALL ref.describe('pub.bycatch_grid',
    'Expected interactions with one bycatch species in one cell and month, all flags together.', '{
    "species": "Bycatch species or group, as the analysis file names it.",
    "raised_effort": "Estimated total effort in the cell and month, in effort_unit.",
    "interactions": "Expected interactions, in the unit of the given rate (usually animals)."
}');
