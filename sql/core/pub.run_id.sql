CREATE OR REPLACE FUNCTION pub.run_id(analysis text, runs_ago integer DEFAULT 0) RETURNS integer
LANGUAGE plpgsql STABLE STRICT SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
DECLARE
    finished integer[] := ARRAY(
        SELECT id FROM result.run
        WHERE name = analysis AND status = 'finished' AND id NOT IN (SELECT result.hidden_runs())
        ORDER BY id DESC
    );
BEGIN
    IF finished[runs_ago + 1] IS NULL THEN
        RAISE 'the analysis % has % finished runs on record', quote_literal(analysis),
            cardinality(finished) USING HINT = 'pub.runs lists them.';
    END IF;
    RETURN finished[runs_ago + 1];
END
$$;

COMMENT ON FUNCTION pub.run_id IS
    'The number of an analysis''s published run, or of the finished run that many before it.';
