-- A filed code on one line, or NULL where it is one of the ways of writing that there is none.
CREATE OR REPLACE FUNCTION raw.stated(filed text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE WHEN filed !~* '^([-.]*|#?n/?a|null|-?none-?)$'
        THEN regexp_replace(normalize(left(filed, 200)), '\s+', ' ', 'g') END
$$;
