-- The shots in force that have a position, with their 1° cells and their vessels as filed. The grids
-- need no more, and read this in half the time of clean.shot.
CREATE OR REPLACE VIEW clean.cell_shot AS
SELECT s.id, c.dataset, s.year, ref.cell_id(1, s.lon, s.lat) AS cell_id, s.vessel,
    s.duration_h
FROM raw.shot s JOIN clean.current_slice c USING (slice_id)
WHERE s.lon IS NOT NULL AND s.lat IS NOT NULL;
