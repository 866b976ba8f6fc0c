-- The current code of a flag, from any listed spelling. Spain and ESP are EU-ESP.
CREATE OR REPLACE FUNCTION ref.flag_code(spelling text) RETURNS text
LANGUAGE sql STABLE STRICT PARALLEL SAFE AS $$
    SELECT coalesce(ref.code_of('flag', spelling), ref.code_of('flag', 'EU' || spelling))
$$;
