CREATE OR REPLACE VIEW pub.effort_map_flag_annual AS
SELECT total.id, analysis, flag, gear, year, starts_on, ends_on,
    cell_id, size_deg, lon, lat, ocean, effort_unit, reported_effort, raised_effort, geom,
    borrowed_effort, 100 * (borrowed_effort / nullif(raised_effort, 0)) AS borrowed_percent, places
FROM result.effort_year AS period
    CROSS JOIN LATERAL (
        SELECT min(id) AS id, flag, cell_id,
            sum(reported_effort::numeric)::float8 AS reported_effort,
            sum(raised_effort::numeric)::float8 AS raised_effort,
            sum(CASE WHEN places = 'task2' THEN 0
                WHEN places IS NOT NULL THEN raised_effort::numeric - reported_effort::numeric
            END)::float8 AS borrowed_effort,
            coalesce(min(places) FILTER (WHERE places <> 'task2'), min(places)) AS places
        FROM result.effort_grid
        WHERE run_id = period.run_id AND year = period.year
        GROUP BY flag, cell_id
    ) AS total
    CROSS JOIN LATERAL (SELECT * FROM ref.cell WHERE id = total.cell_id OFFSET 0) AS cell;

CALL ref.describe('pub.effort_map_flag_annual',
    'Effort of one flag in one cell and year.', '{
    "reported_effort": "Task II effort, in effort_unit.",
    "raised_effort": "Estimated total effort, in effort_unit. Where places is task2 it was reported, or raised from what was; elsewhere it was borrowed.",
    "borrowed_effort": "The part of raised_effort that was borrowed for want of usable Task II, in effort_unit; null in a run of an earlier release.",
    "borrowed_percent": "The share of the effort that was borrowed for want of usable Task II, percent. The rest was reported, or raised from what was.",
    "places": "What put the effort here: task2 if none is borrowed, and otherwise as in pub.effort_annual."
}');
