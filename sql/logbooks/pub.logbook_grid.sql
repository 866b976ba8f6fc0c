-- The barrier keeps a reader's conditions, and so their errors, from seeing the hidden cells.
CREATE OR REPLACE VIEW pub.logbook_grid WITH (security_barrier) AS
SELECT g.id, g.dataset, g.year, make_date(g.year, 1, 1) AS starts_on,
    make_date(g.year, 12, 31) AS ends_on, g.cell_id, c.lon, c.lat,
    g.vessels, g.shots, g.duration_h, c.geom
FROM (
    SELECT min(id) AS id, dataset, year, cell_id, count(DISTINCT upper(vessel)) AS vessels,
        count(*) AS shots,
        sum(duration_h::numeric) FILTER (WHERE duration_h >= 0)::float8 AS duration_h
    FROM clean.shot GROUP BY dataset, year, cell_id
) g JOIN ref.cell c ON c.id = g.cell_id
WHERE g.vessels >= (SELECT min_vessels FROM clean.confidentiality);

CALL ref.describe('pub.logbook_grid',
    'Logbook effort by 1° cell and year. Cells with too few vessels are left out.', '{
    "vessels": "Number of named vessels that fished there.",
    "shots": "Number of shots that started there.",
    "duration_h": "Total duration of the shots that give one, hours."
}');
