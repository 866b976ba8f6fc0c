CREATE OR REPLACE VIEW pub.confidential_cpue_grid AS
SELECT t.id, run.name AS analysis, t.species, t.year, make_date(t.year, 1, 1) AS starts_on,
    make_date(t.year, 12, 31) AS ends_on, t.lon, t.lat, t.size_deg, t.vessels, t.sea_km2,
    t.probability, t.cpue, t.unit, t.se_log,
    coalesce(shape.geom, ST_Expand(ST_Point(t.lon, t.lat, 4326), t.size_deg / 2))
        ::geometry(Polygon, 4326) AS geom
FROM result.latest_run AS run JOIN result.cpue_grid AS t ON t.run_id = run.id
    LEFT JOIN result.cpue_cell AS shape ON (shape.run_id, shape.cell) = (t.run_id, t.cell);

CALL ref.describe('pub.confidential_cpue_grid',
    'Predicted catch rate in every cell and year of an index by area or by fields. Confidential.', '{
    "vessels": "Number of named vessels that ever fished the cell or, with fields, around it that year; null for Task II data.",
    "sea_km2": "Sea area of the cell, which is its weight in the index, km².",
    "probability": "Chance that a record has any catch, 0 to 1; null unless a delta model.",
    "cpue": "Expected catch rate, in unit, with other covariates at their mean effect.",
    "unit": "Unit of cpue.",
    "se_log": "Standard error of the natural logarithm of cpue."
}');
