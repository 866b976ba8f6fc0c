-- True catch over reported catch, under each case of an overcatch scenario.
CREATE OR REPLACE VIEW clean.stock_scenario AS
SELECT slice.load_id, slice.dataset, t.scenario, t.variant, t.year, t.multiplier
FROM raw.stock_scenario AS t JOIN clean.current_slice AS slice USING (slice_id);
