-- A species in a school type, which is added to raw.catch_item when it is first met.
CREATE OR REPLACE FUNCTION raw.read_catch_item(
    filed jsonb, OUT id integer, OUT species text, OUT school text, OUT has_school boolean,
    OUT unknown text[])
LANGUAGE plpgsql AS $$
#variable_conflict use_variable
BEGIN
    species := ref.code_of('species', filed ->> 'species');
    IF species IS NULL AND filed ->> 'species' IS NOT NULL THEN
        species := upper(coalesce(raw.stated(filed ->> 'species'), 'UNK'));
        unknown := ARRAY['species ' || species];
    END IF;
    school := ref.code_of('school', coalesce(raw.stated(filed ->> 'school'), 'UNK'));
    IF school IS NULL THEN
        school := upper(raw.stated(filed ->> 'school'));
        unknown := unknown || ('school type ' || school);
    END IF;
    has_school := school <> 'UNK';
    SELECT item.id INTO id FROM raw.catch_item item
    WHERE item.species = species AND item.school = school;
    IF id IS NULL AND species IS NOT NULL THEN
        INSERT INTO raw.catch_item AS item (species, school) VALUES (species, school)
        RETURNING item.id INTO id;
    END IF;
END
$$;
