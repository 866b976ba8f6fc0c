-- A code that may be a whole number, which a spreadsheet turns into 4.0 or 6,235,140.
CREATE OR REPLACE FUNCTION raw.stated_label(filed text) RETURNS text
LANGUAGE sql IMMUTABLE PARALLEL SAFE AS $$
    SELECT CASE WHEN filed ~ '^(\d+|\d{1,3}([^0-9A-Za-z-]\d{3})+)([.,]00?)?$'
        THEN regexp_replace(regexp_replace(filed, '[.,]00?$', ''), '\D', '', 'g')
        ELSE raw.stated(filed) END
$$;
