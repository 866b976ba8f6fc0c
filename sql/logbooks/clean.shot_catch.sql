-- No row means none caught. A null kg or number is not known. `present` is true, or else null for
-- a catch whose row in the file could not be read, and which may have been none.
CREATE OR REPLACE VIEW clean.shot_catch AS
SELECT k.shot, c.dataset, k.species, k.kg, k.number,
    CASE WHEN k.kg > 0 THEN true ELSE k.present END AS present
FROM raw.shot_catch k JOIN clean.current_slice c USING (slice_id);
