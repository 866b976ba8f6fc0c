-- Length at age at the start of each season; sd_cm is null without a table of its own.
CREATE OR REPLACE VIEW clean.stock_growth AS
SELECT slice.load_id, slice.dataset, t.year, t.season, t.age, t.length_cm, t.sd_cm
FROM raw.stock_growth AS t JOIN clean.current_slice AS slice USING (slice_id);
