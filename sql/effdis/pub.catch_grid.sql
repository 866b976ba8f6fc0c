CREATE OR REPLACE VIEW pub.catch_grid AS
SELECT grid.id, run.name AS analysis, flag, fleet, gear, species, school, year, month,
    starts_on, ends_on, cell_id, size_deg, lon, lat, ocean, effort_unit,
    probability::float8, positive_catch_kg::float8, catch_kg, cpue::float8, se_log::float8, geom
FROM result.catch_grid AS grid
    JOIN result.effort_month AS period USING (run_id, year, month)
    JOIN result.latest_run AS run ON run.id = run_id
    JOIN ref.cell ON cell.id = cell_id;

CALL ref.describe('pub.catch_grid',
    'Modelled catch of one species by one flag, or fleet, in a cell and month in which it has effort. Where effort was borrowed, this is Task I catch shared out by borrowed rates.', '{
    "fleet": "Fleet code or group name; null where the flag is raised as a whole.",
    "school": "School type, if the analysis keeps them apart; otherwise null.",
    "probability": "Chance that a record holds the species, 0 to 1.",
    "positive_catch_kg": "Expected catch of the raised effort if there is any, kg.",
    "catch_kg": "Expected catch of the raised effort, probability times positive_catch_kg, kg.",
    "cpue": "Expected catch rate, kg per one effort_unit (per hook, not per thousand).",
    "se_log": "Standard error of the natural logarithm of cpue, from the two GAMs, each capped at 5; where effort was borrowed, that of the borrowed rate."
}');
