-- The cells of the prediction grids in force.
CREATE OR REPLACE VIEW clean.grid_cell AS
SELECT slice.load_id, slice.dataset, slice.source AS grid, t.cell, t.line, t.lon, t.lat, t.area_km2,
    t.habitat, t.geom
FROM raw.grid_cell AS t JOIN clean.current_slice AS slice USING (slice_id);
