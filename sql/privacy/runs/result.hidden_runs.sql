-- The runs that this session is not shown at all: those that are named after a vessel, or whose
-- dataset is, and those that read them. A failed run may have named a dataset that does not exist.
CREATE OR REPLACE FUNCTION result.hidden_runs() RETURNS SETOF integer
LANGUAGE plpgsql STABLE PARALLEL RESTRICTED ROWS 1 SECURITY DEFINER
SET search_path = pg_catalog, pg_temp SET jit = off AS $$
BEGIN
    IF ref.audience() = 'reader' THEN
        RETURN QUERY
        WITH RECURSIVE title AS MATERIALIZED (
            SELECT name, dataset, ref.phrases(name || ' ' || dataset) AS phrase
            FROM result.run WHERE input_kinds && '{logbook,market}' GROUP BY name, dataset
        ), vessel AS MATERIALIZED (
            SELECT * FROM clean.vessel_phrase WHERE phrase IN (SELECT phrase FROM title)
        ), hidden AS (
            SELECT id FROM result.run
            WHERE dataset IN (SELECT ref.hidden_datasets()) OR (name, dataset) IN (
                SELECT name, title.dataset FROM title JOIN vessel USING (phrase)
                WHERE vessel.dataset = title.dataset
                    OR title.dataset NOT IN (SELECT dataset FROM raw.load))
            UNION
            SELECT run.id FROM hidden JOIN result.run ON hidden.id = ANY (run.input_runs)
        )
        SELECT id FROM hidden;
    END IF;
END
$$;
