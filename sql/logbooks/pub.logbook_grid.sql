-- A condition on dataset or year may reach the shots, which is what makes one year quick. One on the
-- cell must not, or a plan's counts would show where few vessels fished. So cell_id is an aggregate.
CREATE OR REPLACE VIEW pub.logbook_grid WITH (security_barrier) AS
SELECT g.id, shown.dataset, g.year, make_date(g.year, 1, 1) AS starts_on,
    make_date(g.year, 12, 31) AS ends_on, g.cell_id, c.lon, c.lat,
    g.vessels, g.shots, g.duration_h, c.geom
FROM clean.open_dataset AS shown, LATERAL (
    SELECT min(id) AS id, year, min(cell_id) AS cell_id, count(DISTINCT vessel_key) AS vessels,
        sum(shots)::bigint AS shots, sum(duration_h)::float8 AS duration_h
    FROM (
        SELECT dataset, year, cell_id, vessel, min(id) AS id, count(*) AS shots,
            sum(duration_h::numeric) FILTER (WHERE duration_h >= 0) AS duration_h
        FROM clean.cell_shot WHERE dataset = shown.dataset GROUP BY 1, 2, 3, 4
    ) AS by_vessel LEFT JOIN clean.vessel_likeness USING (dataset, vessel)
    GROUP BY year, by_vessel.cell_id
    HAVING ref.is_shown(shown.rule, count(DISTINCT vessel_key), greatest(
        ref.top_share(array_agg(likeness), array_agg(shots)),
        ref.top_share(array_agg(likeness), array_agg(duration_h))))
) AS g JOIN ref.cell c ON c.id = g.cell_id;

CALL ref.describe('pub.logbook_grid',
    'Logbook effort by 1° cell and year. Cells with too few vessels are left out.', '{
    "vessels": "Number of named vessels that fished there.",
    "shots": "Number of shots that started there.",
    "duration_h": "Total duration of the shots that give one, hours."
}');
