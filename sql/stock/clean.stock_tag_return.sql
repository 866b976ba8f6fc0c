-- Fish of a release set that had a tag returned in a year.
CREATE OR REPLACE VIEW clean.stock_tag_return AS
SELECT slice.load_id, slice.dataset, t.release_year, t.release_age, t.tagger, t.year, t.returned
FROM raw.stock_tag_return AS t JOIN clean.current_slice AS slice USING (slice_id);
