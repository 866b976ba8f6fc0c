-- Those of a run and the runs on which it rests that read a logbook which is not public.
CREATE OR REPLACE FUNCTION result.confidential_runs(of_run integer) RETURNS integer[]
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN ARRAY(
        WITH RECURSIVE source (id) AS (
            SELECT of_run
            UNION
            SELECT unnest(input_runs) FROM source JOIN result.run USING (id)
        )
        SELECT id FROM source JOIN result.run USING (id)
        WHERE 'logbook' = ANY (input_kinds)
            AND dataset NOT IN (SELECT dataset FROM ref.public_dataset));
END
$$;
