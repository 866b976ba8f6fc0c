-- A rectangle is half of a cell of pub.logbook_grid, so a reader could subtract one from the other.
-- It is shown only if it passes the rule, and so does every other part of its cell.
CREATE OR REPLACE VIEW pub.logbook_rectangle WITH (security_barrier) AS
SELECT id, dataset, year, make_date(year, 1, 1) AS starts_on, make_date(year, 12, 31) AS ends_on,
    -- The code is made from the position, since readers see no text from a logbook.
    to_char(2 * south - 71, 'FM00') || CASE WHEN west < -40 THEN 'A' || (west + 44)
        ELSE substr('BCDEFGHJKLM', (west::integer + 50) / 10, 1) || (west::integer + 40) % 10
    END AS rectangle,
    vessels, shots, duration_h,
    ref.ices_rectangle(west, south)::geometry(Polygon, 4326) AS geom
FROM clean.open_dataset AS shown, LATERAL (
    WITH by_vessel AS (
        SELECT dataset, year, cell_id, CASE WHEN by_rectangle THEN floor(2 * lat) / 2 END AS south,
            vessel, min(id) AS id, floor(min(lon)) AS west, count(*) AS shots,
            sum(duration_h::numeric) FILTER (WHERE duration_h >= 0) AS duration_h
        FROM clean.shot WHERE dataset = shown.dataset AND cell_id IS NOT NULL
        GROUP BY 1, 2, 3, 4, 5
    ), part AS (
        SELECT min(id) AS id, year, south, min(west) AS west,
            count(DISTINCT vessel_key) AS vessels,
            sum(shots)::bigint AS shots, sum(duration_h)::float8 AS duration_h,
            bool_and(ref.is_shown(shown.rule, count(DISTINCT vessel_key), greatest(
                ref.top_share(array_agg(likeness), array_agg(shots)),
                ref.top_share(array_agg(likeness), array_agg(duration_h))
            ))) OVER (PARTITION BY year, cell_id) AS is_shown
        FROM by_vessel LEFT JOIN clean.vessel_likeness USING (dataset, vessel)
        GROUP BY year, cell_id, south
    )
    SELECT * FROM part
    WHERE south IS NOT NULL AND is_shown
        -- Most logbooks have no rectangles, and need not be read.
        AND EXISTS (
            SELECT FROM raw.logbook JOIN clean.current_load USING (load_id)
            WHERE dataset = shown.dataset AND 'ices_rectangle' = ANY (covariates))
    OFFSET 0
) AS part;

CALL ref.describe('pub.logbook_rectangle',
    'Effort of the shots known only by ICES rectangle, by year. Those of few vessels are left out.', '{
    "rectangle": "Code of the ICES statistical rectangle, such as 31F2.",
    "vessels": "Number of named vessels that fished there.",
    "shots": "Number of shots there.",
    "duration_h": "Total duration of the shots that give one, hours.",
    "geom": "The rectangle, in longitude and latitude (EPSG:4326)."
}');
