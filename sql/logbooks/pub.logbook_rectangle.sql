-- A rectangle is half of a cell of pub.logbook_grid, so a reader could subtract one from the other.
-- It is shown only if it has enough vessels, and so has every other part of its cell.
CREATE OR REPLACE VIEW pub.logbook_rectangle WITH (security_barrier) AS
WITH part AS (
    SELECT min(id) AS id, dataset, year, cell_id,
        CASE WHEN by_rectangle THEN floor(2 * lat) / 2 END AS south, floor(min(lon)) AS west,
        count(DISTINCT upper(vessel)) AS vessels, count(*) AS shots,
        sum(duration_h::numeric) FILTER (WHERE duration_h >= 0)::float8 AS duration_h
    FROM clean.shot WHERE cell_id IS NOT NULL GROUP BY dataset, year, cell_id, south
), judged AS (
    SELECT *, min(vessels) OVER (PARTITION BY dataset, year, cell_id) AS fewest_vessels FROM part
)
SELECT id, dataset, year, make_date(year, 1, 1) AS starts_on, make_date(year, 12, 31) AS ends_on,
    -- The code is made from the position, since readers see no text from a logbook.
    to_char(2 * south - 71, 'FM00') || CASE WHEN west < -40 THEN 'A' || (west + 44)
        ELSE substr('BCDEFGHJKLM', (west::integer + 50) / 10, 1) || (west::integer + 40) % 10
    END AS rectangle,
    vessels, shots, duration_h,
    ref.ices_rectangle(west, south)::geometry(Polygon, 4326) AS geom
FROM judged
WHERE south IS NOT NULL AND fewest_vessels >= (SELECT min_vessels FROM clean.confidentiality);

CALL ref.describe('pub.logbook_rectangle',
    'Effort of the shots known only by ICES rectangle, by year. Those of few vessels are left out.', '{
    "rectangle": "Code of the ICES statistical rectangle, such as 31F2.",
    "vessels": "Number of named vessels that fished there.",
    "shots": "Number of shots there.",
    "duration_h": "Total duration of the shots that give one, hours.",
    "geom": "The rectangle, in longitude and latitude (EPSG:4326)."
}');
