CREATE OR REPLACE VIEW pub.prediction_grid WITH (security_barrier) AS
SELECT load_id * 100000000::bigint + cell AS id, load_id, dataset, grid, line, lon, lat, area_km2,
    habitat, geom
FROM clean.grid_cell
WHERE dataset NOT IN (SELECT ref.hidden_datasets());

CALL ref.describe('pub.prediction_grid', 'One cell of a grid loaded with `catchgrid load grid`.', '{
    "grid": "Name of the grid.",
    "line": "Line of the file, or number of the feature, that the cell came from.",
    "area_km2": "Area of the cell, which is its weight in an index, km².",
    "habitat": "The other columns of the file, by the names that formulas use."
}');
