-- The species and catch type of a Task I row, and how many of its units make a tonne.
CREATE OR REPLACE FUNCTION raw.read_task1_catch(
    filed jsonb,
    OUT species text, OUT catch_type text, OUT per_tonne float8,
    OUT unknown text[], OUT fault text, OUT faulty text)
LANGUAGE plpgsql STABLE AS $$
BEGIN
    species := ref.code_of('species', filed ->> 'species');
    IF species IS NULL THEN
        species := upper(raw.stated(filed ->> 'species'));
        unknown := CASE WHEN species IS NOT NULL THEN ARRAY['species ' || species] END;
    END IF;
    catch_type := ref.code_of('catch_type', coalesce(raw.stated(filed ->> 'catch_type'), 'C'));
    SELECT 1000 / factor INTO per_tonne FROM ref.code
    WHERE list = 'catch_unit' AND spelling = ref.code_key(filed ->> 'catch_unit') AND code = 'kg';
    IF species IS NULL THEN
        faulty := 'species';
        fault := 'every row needs a species';
    ELSIF catch_type IS NULL THEN
        faulty := 'catch_type';
        fault := 'catch types are C, L, LF, FA, DD, DL and DM';
    ELSIF per_tonne IS NULL THEN
        faulty := 'catch_unit';
        fault := 'Task I catch is in t or kg';
    END IF;
END
$$;
