-- The share of each cell's sea that lies in a polygon, for the cells of an effort run's size.
-- In a cell that an isthmus divides, only the ocean of the run's commission counts.
CREATE OR REPLACE FUNCTION result.cell_shares(run result.run, area geometry)
RETURNS TABLE (cell_id integer, share float8)
LANGUAGE plpgsql STABLE ROWS 200 AS $$
DECLARE
    polygon geometry := ref.lon_lat_polygon(area);
    size integer := (
        SELECT size_deg FROM ref.cell
        WHERE id = (SELECT grid.cell_id FROM result.effort_grid AS grid
            WHERE run_id = run.id ORDER BY year, month LIMIT 1)
    );
    fished text[] := CASE run.settings ->> 'source'
        WHEN 'ICCAT' THEN ARRAY['atlantic', 'mediterranean']
        WHEN 'IATTC' THEN ARRAY['pacific'] END;
BEGIN
    RETURN QUERY
    SELECT cell.id, CASE WHEN ST_Covers(polygon, cell.geom) THEN 1 ELSE (
        WITH sea AS (
            SELECT ST_CollectionExtract(ST_Intersection(sea.geom, cell.geom), 3) AS geom
            FROM ref.sea
            WHERE sea.geom && ST_Expand(cell.geom, -0.001)
                AND (sea.ocean = ANY(fished) OR (cell.oceans && fished) IS NOT TRUE)
        )
        -- A cell without sea, by a coarse coastline, is cut by its whole area.
        SELECT coalesce(
            sum(ref.equal_area_m2(ST_Intersection(sea.geom, part)))
                / nullif(sum(ref.equal_area_m2(sea.geom)), 0),
            ref.equal_area_m2(part) / ref.equal_area_m2(cell.geom))
        FROM sea
    ) END
    FROM ref.cell,
        LATERAL (SELECT CASE WHEN NOT ST_Covers(polygon, cell.geom)
            THEN ST_Intersection(polygon, cell.geom) END AS part OFFSET 0) AS cut
    WHERE size_deg = size AND ST_Intersects(polygon, cell.geom)
        AND coalesce(ST_Area(part) > 0, true);
END
$$;
