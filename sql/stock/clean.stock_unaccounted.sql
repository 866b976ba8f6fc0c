-- Catch that no member reports, which the model adds after any overcatch.
CREATE OR REPLACE VIEW clean.stock_unaccounted AS
SELECT slice.load_id, slice.dataset, t.fishery, t.year, t.tonnes
FROM raw.stock_unaccounted AS t JOIN clean.current_slice AS slice USING (slice_id);
