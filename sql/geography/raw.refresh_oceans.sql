-- Build the sea again if the loaded land or oceans are not those that it was built from.
CREATE OR REPLACE PROCEDURE raw.refresh_oceans()
LANGUAGE plpgsql AS $$
BEGIN
    IF ARRAY(SELECT slice_id FROM clean.coast_slice ORDER BY 1)
        <> ARRAY(SELECT slice_id FROM ref.sea_input ORDER BY 1)
    THEN
        CALL ref.rebuild_sea();
    END IF;
END
$$;
