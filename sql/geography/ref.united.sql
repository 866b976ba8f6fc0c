-- ST_Union, without its work where there is only one shape.
CREATE OR REPLACE FUNCTION ref.united(shapes geometry[]) RETURNS geometry
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE WHEN cardinality(shapes) = 1 THEN shapes[1] ELSE ST_Union(shapes) END
$$;
