-- Each dataset's along-coast axis in force.
CREATE OR REPLACE VIEW clean.axis AS
SELECT c.load_id, c.dataset, a.length_km, a.smooth_km, a.geom, a.geog
FROM raw.axis a JOIN clean.current_slice c USING (slice_id);
