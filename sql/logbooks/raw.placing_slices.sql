-- The slices of areas, axes and covariates that bear on a dataset's shots.
CREATE OR REPLACE FUNCTION raw.placing_slices(of_dataset text) RETURNS integer[]
LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN ARRAY(
        SELECT DISTINCT slice_id FROM clean.current_slice
        WHERE kind = 'areas' OR (kind = 'axis' AND dataset = of_dataset)
            OR (kind = 'covariates' AND dataset IN (of_dataset, 'default'))
        ORDER BY 1);
END
$$;
