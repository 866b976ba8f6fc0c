-- The share of recaptured tags that is returned.
CREATE OR REPLACE VIEW clean.stock_tag_reporting AS
SELECT slice.load_id, slice.dataset, t.year, t.age, t.rate
FROM raw.stock_tag_reporting AS t JOIN clean.current_slice AS slice USING (slice_id);
