-- The loaded polygons in force, with the layer that they were loaded as.
CREATE OR REPLACE VIEW clean.area AS
SELECT area.id, slice.load_id, slice.dataset, slice.source AS layer, area.name, area.geom
FROM raw.area JOIN clean.current_slice AS slice USING (slice_id);
