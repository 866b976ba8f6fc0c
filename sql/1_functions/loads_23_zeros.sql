CREATE OR REPLACE FUNCTION raw.zeros(items integer[]) RETURNS float8[]
LANGUAGE sql IMMUTABLE AS $$
    SELECT CASE WHEN items IS NOT NULL THEN array_fill(0::float8, ARRAY[cardinality(items)]) END
$$;
