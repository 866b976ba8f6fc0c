-- The form in which spellings are compared: lower-case letters and digits, without accents.
CREATE OR REPLACE FUNCTION ref.code_key(spelling text) RETURNS text
LANGUAGE sql IMMUTABLE STRICT PARALLEL SAFE AS $$
    SELECT lower(regexp_replace(normalize(spelling, NFKD), '[^A-Za-z0-9]', '', 'g') COLLATE "C")
$$;
