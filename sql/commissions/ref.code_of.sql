-- The code for a spelling in one of the lists of ref.code, or NULL if it is not listed.
CREATE OR REPLACE FUNCTION ref.code_of(of_list text, filed text) RETURNS text
LANGUAGE sql STABLE STRICT PARALLEL SAFE AS $$
    SELECT code FROM ref.code WHERE list = of_list AND spelling = ref.code_key(filed)
$$;
