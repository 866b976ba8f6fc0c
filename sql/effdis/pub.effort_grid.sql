CREATE OR REPLACE VIEW pub.effort_grid AS
SELECT grid.id, run.name AS analysis, flag, fleet, gear, year, month, starts_on, ends_on,
    cell_id, size_deg, lon, lat, ocean, effort_unit, observed, reported_effort, modelled_effort,
    raised_effort, geom,
    CASE WHEN places = 'task2' THEN 0 WHEN places IS NOT NULL THEN raised_effort - reported_effort END
        AS borrowed_effort,
    places
FROM result.effort_grid AS grid
    JOIN result.effort_month AS period USING (run_id, year, month)
    JOIN result.latest_run AS run ON run.id = run_id
    JOIN ref.cell ON cell.id = cell_id;

CALL ref.describe('pub.effort_grid', 'Effort of one flag, or fleet, in one cell and month.', '{
    "fleet": "Fleet code or group name; null where the flag is raised as a whole.",
    "observed": "Whether Task II reports effort here.",
    "reported_effort": "Task II effort, coarse records spread over their cells and months, in effort_unit.",
    "modelled_effort": "What the effort model expects before raking, in effort_unit; for a borrowed year, the borrowed pattern.",
    "raised_effort": "Estimated total effort, in effort_unit; it sums to pub.effort_annual.",
    "borrowed_effort": "The part of raised_effort that was borrowed for want of usable Task II, in effort_unit; null in a run of an earlier release.",
    "places": "What put the effort here: task2 if none is borrowed, and otherwise as in pub.effort_annual."
}');
