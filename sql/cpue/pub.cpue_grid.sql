CREATE OR REPLACE VIEW pub.cpue_grid WITH (security_barrier) AS
SELECT t.id, run.name AS analysis, t.species, t.year, make_date(t.year, 1, 1) AS starts_on,
    make_date(t.year, 12, 31) AS ends_on, t.lon, t.lat, t.size_deg, t.sea_km2, t.probability,
    t.cpue, ref.masked(t.unit, run.aliases) AS unit, t.se_log,
    coalesce(shape.geom, ST_Expand(ST_Point(t.lon, t.lat, 4326), t.size_deg / 2))
        ::geometry(Polygon, 4326) AS geom
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.cpue_grid
    WHERE run_id = run.id AND ref.is_shown(run.rule, vessels, top_share)
        AND year <> ALL (run.withheld_years)
    OFFSET 0
) AS t
    LEFT JOIN result.cpue_cell AS shape ON (shape.run_id, shape.cell) = (t.run_id, t.cell);

CALL ref.describe('pub.cpue_grid',
    'Predicted catch rate by cell and year. Cells with too few vessels are left out.', '{
    "sea_km2": "Sea area of the cell, which is its weight in the index, km².",
    "probability": "Chance that a record has any catch, 0 to 1; null unless a delta model.",
    "cpue": "Expected catch rate, in unit, with other covariates at their mean effect.",
    "unit": "Unit of cpue.",
    "se_log": "Standard error of the natural logarithm of cpue."
}');
