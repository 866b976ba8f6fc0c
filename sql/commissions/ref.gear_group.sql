-- The group of a gear as a commission files it, or NULL if it is not known.
CREATE OR REPLACE FUNCTION ref.gear_group(source text, filed_group text, filed_code text)
RETURNS text LANGUAGE plpgsql STABLE PARALLEL SAFE AS $$
DECLARE
    -- A spreadsheet turns FAO's 09.32 into 9.32 or 9,32.
    fao text[] := regexp_match(filed_code, '^(\d\d?)[.,](\d)\d*$');
    category text := lpad(fao[1], 2, '0');
    gear text := coalesce(
        ref.code_of('gear ' || source, filed_code),
        ref.code_of('gear ' || source, filed_group),
        ref.code_of('gear', filed_group), upper(filed_group),
        ref.code_of('gear ISSCFG', category || fao[2]), ref.code_of('gear ISSCFG', category),
        ref.code_of('gear', filed_code),
        (SELECT min(code) FROM ref.code WHERE list = 'gear' AND code = upper(left(filed_code, 2))));
BEGIN
    IF source <> 'IOTC' OR gear IS NULL OR gear IN ('LL', 'PS', 'BB', 'GN') THEN
        RETURN gear;
    END IF;
    RETURN CASE WHEN gear IN ('HL', 'TR', 'SP', 'TL') THEN 'HL' ELSE 'OT' END;
END
$$;
