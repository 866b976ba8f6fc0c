-- Reported catch of each fishery and year.
CREATE OR REPLACE VIEW clean.stock_catch AS
SELECT slice.load_id, slice.dataset, t.fishery, t.year, t.tonnes
FROM raw.stock_catch AS t JOIN clean.current_slice AS slice USING (slice_id);
