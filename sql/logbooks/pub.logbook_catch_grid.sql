-- A species that few vessels caught would give their catches away, however many fished the cell.
CREATE OR REPLACE VIEW pub.logbook_catch_grid WITH (security_barrier) AS
WITH named AS (
    SELECT dataset, min(species) AS species, row_number() OVER (ORDER BY dataset, min(species)) AS n
    FROM clean.logbook_species GROUP BY dataset, upper(species)
), caught AS (
    SELECT s.dataset, s.year, s.cell_id, upper(k.species) AS species_key,
        count(DISTINCT upper(s.vessel)) AS vessels,
        count(DISTINCT upper(s.vessel)) FILTER (WHERE k.kg IS NOT NULL) AS vessels_weighing,
        count(DISTINCT upper(s.vessel)) FILTER (WHERE k.number IS NOT NULL) AS vessels_counting,
        sum(k.kg::numeric)::float8 AS kg, sum(k.number::numeric)::float8 AS number,
        count(*) - count(k.kg) AS unweighed, count(*) - count(k.number) AS uncounted
    FROM clean.shot s JOIN raw.shot_catch k ON k.shot = s.id
    GROUP BY 1, 2, 3, 4
)
SELECT (named.n << 31) + g.id AS id, g.dataset, named.species, g.year, g.starts_on, g.ends_on,
    g.cell_id, g.lon, g.lat, g.shots,
    CASE WHEN k.species_key IS NULL THEN 0
        WHEN k.vessels_weighing >= min_vessels THEN k.kg END AS catch_kg,
    g.geom,
    CASE WHEN k.species_key IS NULL THEN 0
        WHEN k.vessels_counting >= min_vessels THEN k.number END AS catch_number,
    CASE WHEN k.species_key IS NULL THEN 0
        WHEN k.vessels >= min_vessels THEN k.unweighed END AS shots_unweighed,
    CASE WHEN k.species_key IS NULL THEN 0
        WHEN k.vessels >= min_vessels THEN k.uncounted END AS shots_uncounted
FROM pub.logbook_grid g
    CROSS JOIN clean.confidentiality
    JOIN named USING (dataset)
    LEFT JOIN caught k ON (k.dataset, k.year, k.cell_id, k.species_key)
        = (g.dataset, g.year, g.cell_id, upper(named.species));

CALL ref.describe('pub.logbook_catch_grid',
    'Logbook catch by species, 1° cell and year. Cells with too few vessels are left out.', '{
    "shots": "Number of shots that started there, with or without the species.",
    "catch_kg": "Catch that was weighed, kilograms; null where too few vessels weighed any.",
    "catch_number": "Catch that was counted, number of fish; null where too few vessels counted any.",
    "shots_unweighed": "Number of shots whose catch of the species catch_kg lacks; null where too few vessels caught it.",
    "shots_uncounted": "Number of shots whose catch of the species catch_number lacks; null where too few vessels caught it."
}');
