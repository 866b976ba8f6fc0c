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
    SELECT cell.id, CASE
        WHEN ST_Covers(polygon, cell.geom) THEN 1
        WHEN sea_share = 1 AND cardinality(oceans) = 1
            THEN ref.area_in_cell(ST_ClipByBox2D(polygon, cell.geom), lat) / size ^ 2
        ELSE (
            -- A cell without sea, by a coarse coastline, is cut by its whole area.
            SELECT coalesce(
                sum(ref.area_in_cell(ST_Intersection(sea.geom, part), lat))
                    / nullif(sum(ref.area_in_cell(ST_ClipByBox2D(sea.geom, cell.geom), lat)), 0),
                ref.area_in_cell((array_agg(part))[1], lat) / size ^ 2)
            FROM (
                SELECT ST_CollectionExtract(ST_Intersection(polygon, cell.geom), 3) AS part OFFSET 0
            ) AS cut
                LEFT JOIN ref.sea ON sea.geom && ST_Expand(cell.geom, -0.001)
                    AND (sea.ocean = ANY(fished) OR (oceans && fished) IS NOT TRUE)
        ) END
    FROM ref.cell
    WHERE size_deg = size AND ST_Intersects(polygon, cell.geom);
END
$$;
