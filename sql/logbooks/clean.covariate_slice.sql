-- The slices of covariates in force. A raster has one for each month or year; a table has one in
-- all. Of a name's slices, only those divided as its latest is count, so that an annual or timeless
-- map never fills the gaps of a monthly one.
CREATE OR REPLACE VIEW clean.covariate_slice AS
SELECT slice_id, load_id, dataset, name, year, month
FROM (
    SELECT slice_id, load_id, dataset, key ->> 'name' AS name,
        (key ->> 'year')::integer AS year, (key ->> 'month')::integer AS month,
        first_value(key) OVER (PARTITION BY dataset, key ->> 'name' ORDER BY slice_id DESC) AS latest
    FROM clean.current_slice WHERE kind = 'covariates'
) slice
WHERE (year IS NOT NULL, month IS NOT NULL) = (latest ? 'year', latest ? 'month');
