-- Cells of both sizes. A load keeps a covariate's means under the first of its slices, and counts
-- here by how many of them are in force.
CREATE OR REPLACE VIEW clean.cell_covariate AS
WITH part AS (
    SELECT dataset, name, load_id, count(*) AS periods FROM clean.covariate_slice GROUP BY 1, 2, 3
)
SELECT part.dataset, v.cell_id, part.name,
    CASE WHEN count(*) = 1 THEN min(v.value)
        ELSE (sum(v.value::numeric * periods) / sum(periods))::float8 END AS value,
    max(v.slice_id) AS slice_id
FROM part
    JOIN raw.slice ON slice.load_id = part.load_id AND slice.key ->> 'name' = part.name
    JOIN raw.covariate_cell v ON v.slice_id = slice.id
GROUP BY part.dataset, v.cell_id, part.name;
