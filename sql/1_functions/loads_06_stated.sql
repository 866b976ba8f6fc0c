-- A filed code, or NULL where it is one of the ways of writing that there is none.
CREATE OR REPLACE FUNCTION raw.stated(filed text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE WHEN filed !~* '^([-.]*|#?n/?a|null|-?none-?)$' THEN filed END
$$;
