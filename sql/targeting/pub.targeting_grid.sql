CREATE OR REPLACE VIEW pub.targeting_grid WITH (security_barrier) AS
SELECT t.id, run.name AS analysis, t.types, t.type, t.year, t.lon, t.lat, t.size_deg, t.shots,
    t.vessels, t.share,
    make_date(t.year, 1, 1) AS starts_on, make_date(t.year, 12, 31) AS ends_on,
    ST_MakeEnvelope(t.lon - t.size_deg / 2, t.lat - t.size_deg / 2, t.lon + t.size_deg / 2,
        t.lat + t.size_deg / 2, 4326)::geometry(Polygon, 4326) AS geom
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.targeting_grid
    WHERE run_id = run.id AND ref.is_shown(run.rule, vessels, top_share)
    OFFSET 0
) AS t;

CALL ref.describe('pub.targeting_grid',
    'Share of each type by cell and year. Cells with too few vessels are left out.', '{
    "types": "Number of targeting types in the fit.",
    "type": "Targeting type, from 1, in order of the species that each favours most.",
    "shots": "Number of shots that started in the cell.",
    "vessels": "Number of named vessels that made them.",
    "share": "Mean posterior of the type over the cell''s shots, 0 to 1."
}');
