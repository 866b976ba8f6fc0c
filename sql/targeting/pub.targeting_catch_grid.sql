CREATE OR REPLACE VIEW pub.targeting_catch_grid WITH (security_barrier) AS
SELECT t.id, run.name AS analysis, t.types, t.species, t.year, t.lon, t.lat, t.size_deg, t.shots,
    t.vessels, t.cpue, ref.masked(t.unit, run.aliases) AS unit,
    make_date(t.year, 1, 1) AS starts_on, make_date(t.year, 12, 31) AS ends_on,
    ST_MakeEnvelope(t.lon - t.size_deg / 2, t.lat - t.size_deg / 2, t.lon + t.size_deg / 2,
        t.lat + t.size_deg / 2, 4326)::geometry(Polygon, 4326) AS geom
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.targeting_catch_grid
    WHERE run_id = run.id AND ref.is_shown(run.rule, vessels, top_share)
    OFFSET 0
) AS t;

CALL ref.describe('pub.targeting_catch_grid',
    'Predicted catch rate by species, cell and year. Cells with too few vessels are left out.', '{
    "types": "Number of targeting types in the fit.",
    "shots": "Number of shots that started in the cell.",
    "vessels": "Number of named vessels that made them.",
    "cpue": "Expected catch of the cell''s shots, at their depths and types, over their effort.",
    "unit": "Unit of cpue: kg per hour, or per the analysis''s measure of effort."
}');
