-- CPUE series, surveys and market estimates. sd is a CV for the aerial survey.
CREATE OR REPLACE VIEW clean.stock_index AS
SELECT slice.load_id, slice.dataset, t.source, t.series, t.year, t.value, t.sd, t.adjust
FROM raw.stock_index AS t JOIN clean.current_slice AS slice USING (slice_id);
