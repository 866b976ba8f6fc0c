CREATE OR REPLACE VIEW pub.cpue_grid AS
SELECT id, analysis, species, year, starts_on, ends_on, lon, lat, size_deg, sea_km2, probability,
    cpue, unit, se_log, geom
FROM pub.confidential_cpue_grid AS t
WHERE t.vessels IS NULL OR t.vessels >= (SELECT min_vessels FROM clean.confidentiality);

CALL ref.describe('pub.cpue_grid',
    'Predicted catch rate by cell and year. Cells with too few vessels are left out.', '{
    "sea_km2": "Sea area of the cell, which is its weight in the index, km².",
    "probability": "Chance that a record has any catch, 0 to 1; null unless a delta model.",
    "cpue": "Expected catch rate, in unit, with other covariates at their mean effect.",
    "unit": "Unit of cpue.",
    "se_log": "Standard error of the natural logarithm of cpue."
}');
