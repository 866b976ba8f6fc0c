-- The effort unit of two effort runs, which must be the same for them to be compared.
CREATE OR REPLACE FUNCTION result.shared_effort_unit(run_a integer, run_b integer) RETURNS text
LANGUAGE plpgsql STABLE AS $$
DECLARE
    units text[] := ARRAY(
        SELECT DISTINCT effort_unit FROM result.effort_annual WHERE run_id IN (run_a, run_b)
    );
BEGIN
    PERFORM result.finished_run(run_a, 'effdis'), result.finished_run(run_b, 'effdis');
    IF cardinality(units) > 1 THEN
        RAISE 'runs % and % are in different units: %', run_a, run_b, array_to_string(units, ', ');
    END IF;
    RETURN units[1];
END
$$;
