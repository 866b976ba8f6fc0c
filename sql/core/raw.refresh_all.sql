-- Bring everything that is stored but derived up to date, by calling each procedure named
-- raw.refresh_<something>. The oceans go first, since the others take labels from them.
CREATE OR REPLACE PROCEDURE raw.refresh_all()
LANGUAGE plpgsql AS $$
DECLARE
    step name;
BEGIN
    FOR step IN
        SELECT proname FROM pg_proc
        WHERE pronamespace = 'raw'::regnamespace AND prokind = 'p' AND pronargs = 0
            AND proname LIKE 'refresh\_%' AND proname <> 'refresh_all'
        ORDER BY proname <> 'refresh_oceans', proname
    LOOP
        EXECUTE format('CALL raw.%I()', step);
    END LOOP;
END
$$;
