-- Flag, fleet and gear. The raw.read_* functions are what a load asks about each different set of
-- filed values; `fault` is why a row cannot be used, and `faulty` the field to blame.
CREATE OR REPLACE FUNCTION raw.read_fleet(
    filed jsonb,
    OUT flag text, OUT filed_flag text, OUT fleet text, OUT gear text, OUT gear_code text,
    OUT unknown text[], OUT fault text, OUT faulty text)
LANGUAGE plpgsql STABLE AS $$
DECLARE
    code text := raw.stated(filed ->> 'flag');
    name text := raw.stated(filed ->> 'flag_name');
    gear_group text := raw.stated(filed ->> 'gear_group');
    source text := filed ->> 'source';
    is_iccat boolean := source = 'ICCAT';
BEGIN
    fleet := raw.stated(filed ->> 'fleet');
    filed_flag := coalesce(code, name, fleet);
    flag := coalesce(ref.code_of('flag ' || source, code), ref.flag_code(coalesce(code, name)));
    IF source = 'CCSBT' AND code ~ '^\?+$' THEN
        flag := 'UNCL';
    END IF;
    -- A fleet's code begins with its flag's. A bracket in a name marks a flag of its own.
    IF flag IS NULL AND code IS NULL AND coalesce(name, '') NOT LIKE '%(%' THEN
        flag := coalesce(
            ref.flag_code(fleet),
            ref.flag_code(substring(fleet FROM '^\w+[-.]\w+')),
            ref.flag_code(substring(fleet FROM '^\w{3}\M')));
    END IF;
    IF flag IS NULL AND filed_flag IS NOT NULL THEN
        flag := CASE WHEN code ~ '^\w{2,3}$' THEN upper(code) ELSE filed_flag END;
        unknown := ARRAY['flag ' || flag];
    END IF;
    IF NOT is_iccat THEN
        flag := coalesce(flag, 'UNCL');
        -- WCPFC's yearbook may give the flag again as its fleet.
        fleet := coalesce(upper(code) || '-' || nullif(fleet, code), upper(code), flag);
    END IF;
    fleet := coalesce(fleet, flag);

    gear_code := coalesce(raw.stated(filed ->> 'gear'), gear_group, CASE WHEN NOT is_iccat THEN 'UNCL' END);
    gear := ref.gear_group(source, gear_group, gear_code);
    IF gear IS NULL AND gear_code IS NOT NULL THEN
        gear := CASE WHEN source = 'IOTC' THEN 'OT' ELSE upper(gear_code) END;
        unknown := unknown || ('gear ' || upper(gear_code));
    END IF;

    faulty := CASE WHEN flag IS NULL THEN 'flag' WHEN gear IS NULL THEN 'gear' END;
    fault := 'every row needs a ' || faulty;
END
$$;
