CREATE OR REPLACE VIEW pub.covariate_grid WITH (security_barrier) AS
SELECT v.slice_id * 1000000::bigint + v.cell_id AS id, v.dataset, v.name, v.cell_id, c.size_deg,
    c.lon, c.lat, v.value, c.geom
FROM clean.cell_covariate v JOIN ref.cell c ON c.id = v.cell_id
WHERE dataset NOT IN (SELECT ref.hidden_datasets());

CALL ref.describe('pub.covariate_grid', 'Each loaded covariate on the 1° and the 5° cells.', '{
    "name": "Name of the covariate.",
    "value": "Mean within the cell and over time, in the unit of the file."
}');
