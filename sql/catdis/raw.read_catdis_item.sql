-- The species and school type of a CATDIS row. Only purse seine has school types.
CREATE OR REPLACE FUNCTION raw.read_catdis_item(
    filed jsonb, OUT species text, OUT school text, OUT unknown text[], OUT fault text, OUT faulty text)
LANGUAGE plpgsql STABLE AS $$
BEGIN
    species := ref.code_of('species', filed ->> 'species');
    IF species IS NULL THEN
        species := upper(raw.stated(filed ->> 'species'));
        unknown := CASE WHEN species IS NOT NULL THEN ARRAY['species ' || species] END;
    END IF;
    school := raw.stated(filed ->> 'school');
    school := coalesce(ref.code_of('school', school), upper(school));
    IF species IS NULL THEN
        faulty := 'species';
        fault := 'every row needs a species';
    END IF;
END
$$;
