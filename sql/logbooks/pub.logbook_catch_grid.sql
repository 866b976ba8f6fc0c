-- A species that few vessels caught would give their catches away, however many fished the cell.
CREATE OR REPLACE VIEW pub.logbook_catch_grid WITH (security_barrier) AS
WITH named AS (
    SELECT dataset, min(species) AS species, row_number() OVER (ORDER BY dataset, min(species)) AS n
    FROM clean.logbook_species GROUP BY dataset, upper(species)
), caught AS (
    SELECT s.dataset, s.year, s.cell_id, upper(k.species) AS species_key,
        count(DISTINCT upper(s.vessel)) AS vessels, sum(k.kg::numeric)::float8 AS kg
    FROM clean.shot s JOIN raw.shot_catch k ON k.shot = s.id
    GROUP BY 1, 2, 3, 4
)
SELECT (named.n << 31) + g.id AS id, g.dataset, named.species, g.year, g.starts_on, g.ends_on,
    g.cell_id, g.lon, g.lat, g.shots,
    CASE WHEN k.species_key IS NULL THEN 0
        WHEN k.vessels >= (SELECT min_vessels FROM clean.confidentiality) THEN k.kg END AS catch_kg,
    g.geom
FROM pub.logbook_grid g
    JOIN named USING (dataset)
    LEFT JOIN caught k ON (k.dataset, k.year, k.cell_id, k.species_key)
        = (g.dataset, g.year, g.cell_id, upper(named.species));

CALL ref.describe('pub.logbook_catch_grid',
    'Logbook catch by species, 1° cell and year. Cells with too few vessels are left out.', '{
    "shots": "Number of shots that started there, with or without the species.",
    "catch_kg": "Catch, kilograms; null where too few vessels caught the species."
}');
