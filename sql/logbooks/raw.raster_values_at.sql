-- The values of one raster's covariates in the pixel that holds a place. On a shared edge, that is
-- the pixel to the north and east. `names` and `slices` go in pairs.
CREATE OR REPLACE FUNCTION raw.raster_values_at(
    of_load integer, names text[], slices integer[], point geometry
) RETURNS TABLE (name text, value float8)
LANGUAGE plpgsql STABLE PARALLEL SAFE ROWS 3 AS $$
DECLARE
    lons float8[];
    lats float8[];
    east integer;
    north integer;
    pixel integer;
BEGIN
    SELECT lon_edges, lat_edges INTO lons, lats FROM raw.covariate_raster WHERE load_id = of_load;
    IF lons IS NULL THEN
        -- A projected or curved grid: the nearest centre, unless the place is beyond its pixel.
        SELECT CASE WHEN ST_DWithin(geog, point::geography, within_km * 1000, false) THEN site END
        INTO pixel FROM raw.covariate_site
        WHERE load_id = of_load ORDER BY geog <-> point::geography LIMIT 1;
    ELSE
        east := width_bucket(
            round((ST_X(point) + 360 * ceil((lons[1] - ST_X(point)) / 360))::numeric, 9)::float8, lons);
        north := width_bucket(ST_Y(point), lats);
        IF east BETWEEN 1 AND cardinality(lons) - 1 AND north BETWEEN 1 AND cardinality(lats) - 1 THEN
            pixel := (north - 1) * (cardinality(lons) - 1) + east - 1;
        END IF;
    END IF;
    -- A block holds 256 pixels. By way of text, single precision's 20.1 stays 20.1.
    RETURN QUERY
    SELECT names[array_position(slices, slice_id)], pixels[pixel % 256 + 1]::text::float8
    FROM raw.covariate_block
    WHERE slice_id = ANY (slices) AND block = pixel / 256 AND pixels[pixel % 256 + 1] <> 'NaN';
END
$$;
