-- Task II strata that have a place, each with the box in which a map shows it: its cell as filed,
-- or for a point the 1° cell around it.
CREATE OR REPLACE VIEW clean.task2_box AS
SELECT stratum_id, dataset, source, flag, gear, year, first_month, last_month, effort, effort_unit,
    CASE WHEN width_deg > 0 THEN west ELSE least(floor(lon), 179) END::float8 AS west,
    CASE WHEN width_deg > 0 THEN south ELSE least(floor(lat), 89) END::float8 AS south,
    CASE WHEN width_deg > 0 THEN width_deg ELSE 1 END::float8 AS width_deg,
    CASE WHEN width_deg > 0 THEN height_deg ELSE 1 END::float8 AS height_deg
FROM clean.task2
WHERE lon IS NOT NULL;
