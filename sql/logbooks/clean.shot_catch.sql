-- No row means none caught. A null kg is a catch that was filed but could not be read.
CREATE OR REPLACE VIEW clean.shot_catch AS
SELECT k.shot, c.dataset, k.species, k.kg
FROM raw.shot_catch k JOIN clean.current_slice c USING (slice_id);
