-- A species that few vessels caught would give their catches away, however many fished the cell.
-- Its name is text from a logbook, so a reader has it only if it is a code, or in the years in which
-- enough vessels caught it in some cell. The window that finds those also keeps any condition on the
-- cell from reaching the shots, as in pub.logbook_grid.
CREATE OR REPLACE VIEW pub.logbook_catch_grid WITH (security_barrier) AS
WITH named AS MATERIALIZED (
    SELECT dataset, min(species) AS species, row_number() OVER (ORDER BY dataset, min(species)) AS n
    FROM clean.logbook_species GROUP BY dataset, upper(species)
)
SELECT t.id, shown.dataset, t.species, t.year, t.starts_on, t.ends_on, t.cell_id, t.lon, t.lat,
    t.shots, t.catch_kg, t.geom, t.catch_number, t.shots_unweighed, t.shots_uncounted
FROM clean.open_dataset AS shown, LATERAL (
    WITH by_vessel AS (
        SELECT s.dataset, s.year, s.cell_id, k.species, s.vessel,
            sum(k.kg::numeric) AS kg, sum(k.number::numeric) AS number,
            count(*) - count(k.kg) AS unweighed, count(*) - count(k.number) AS uncounted
        FROM clean.cell_shot s JOIN raw.shot_catch k ON k.shot = s.id
        WHERE s.dataset = shown.dataset
        GROUP BY 1, 2, 3, 4, 5
    ), caught AS (
        SELECT year, cell_id, upper(species) AS species_key,
            sum(kg)::float8 AS kg, sum(number)::float8 AS number,
            sum(unweighed)::bigint AS unweighed, sum(uncounted)::bigint AS uncounted,
            ref.is_shown(shown.rule, count(DISTINCT vessel_key), 0) AS shows_shots,
            ref.is_shown(shown.rule, count(DISTINCT vessel_key) FILTER (WHERE kg IS NOT NULL),
                ref.top_share(array_agg(likeness), array_agg(kg))) AS shows_kg,
            ref.is_shown(shown.rule, count(DISTINCT vessel_key) FILTER (WHERE number IS NOT NULL),
                ref.top_share(array_agg(likeness), array_agg(number))) AS shows_number
        FROM by_vessel LEFT JOIN clean.vessel_likeness USING (dataset, vessel)
        GROUP BY 1, 2, 3
    )
    SELECT (named.n << 31) + g.id AS id, named.species, g.year, g.starts_on, g.ends_on, g.cell_id,
        g.lon, g.lat, g.shots, g.geom,
        CASE WHEN k.species_key IS NULL THEN 0 WHEN shows_kg THEN k.kg END AS catch_kg,
        CASE WHEN k.species_key IS NULL THEN 0 WHEN shows_number THEN k.number END AS catch_number,
        CASE WHEN k.species_key IS NULL THEN 0 WHEN shows_shots THEN k.unweighed END
            AS shots_unweighed,
        CASE WHEN k.species_key IS NULL THEN 0 WHEN shows_shots THEN k.uncounted END
            AS shots_uncounted,
        bool_or(shows_shots) OVER (PARTITION BY g.year, named.n) AS is_common
    FROM pub.logbook_grid g
        -- As a plain join, the planner may work out the cells again for each species.
        CROSS JOIN LATERAL (SELECT * FROM named WHERE dataset = g.dataset OFFSET 0) AS named
        LEFT JOIN caught k
            ON (k.year, k.cell_id, k.species_key) = (g.year, g.cell_id, upper(named.species))
    WHERE g.dataset = shown.dataset
) AS t
WHERE shown.audience <> 'reader' OR length(t.species) <= 3 OR t.is_common;

CALL ref.describe('pub.logbook_catch_grid',
    'Logbook catch by species, 1° cell and year. Cells with too few vessels are left out.', '{
    "shots": "Number of shots that started there, with or without the species.",
    "catch_kg": "Catch that was weighed, kilograms; null where too few vessels weighed any.",
    "catch_number": "Catch that was counted, number of fish; null where too few vessels counted any.",
    "shots_unweighed": "Number of shots whose catch of the species catch_kg lacks; null where too few vessels caught it.",
    "shots_uncounted": "Number of shots whose catch of the species catch_number lacks; null where too few vessels caught it."
}');
