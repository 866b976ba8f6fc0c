-- The years of a run in which too few vessels are known to have fished, or to have caught its
-- species. A year that it took from another run, as a splice or a stock model does, is judged there.
-- `sources` are its confidential runs.
CREATE OR REPLACE FUNCTION result.withheld_years(of_run integer, sources integer[])
RETURNS integer[]
LANGUAGE plpgsql STABLE PARALLEL SAFE SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
BEGIN
    RETURN ARRAY(
        SELECT DISTINCT year FROM result.cpue_year, clean.confidentiality
        WHERE run_id = ANY (sources)
            AND (vessels BETWEEN 1 AND min_vessels - 1
                OR vessels_with_catch BETWEEN 1 AND min_vessels - 1)
            AND (run_id = of_run
                OR year NOT IN (SELECT year FROM result.cpue_year WHERE run_id = of_run))
        ORDER BY year);
END
$$;
