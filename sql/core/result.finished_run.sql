-- A finished run of one of the given kinds. Anything else is an error, never an empty answer.
CREATE OR REPLACE FUNCTION result.finished_run(run_id integer, VARIADIC kinds text[])
RETURNS result.run
LANGUAGE plpgsql STABLE AS $$
DECLARE
    run result.run;
BEGIN
    SELECT * INTO run FROM result.run WHERE id = run_id AND status = 'finished';
    IF (run.kind = ANY(kinds)) IS NOT TRUE THEN
        RAISE 'run % is not a finished run of kind %', run_id, array_to_string(kinds, ' or ')
            USING HINT = 'pub.runs lists the runs.';
    END IF;
    RETURN run;
END
$$;
