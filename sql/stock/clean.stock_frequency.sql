-- Age and length samples; each one's shares sum to 1. A bin is an age or an edge in cm, as filed.
CREATE OR REPLACE VIEW clean.stock_frequency AS
SELECT slice.load_id, slice.dataset, t.measure, t.fishery, t.year, t.sample_size, t.min_age,
    t.max_age, t.bin, t.share
FROM raw.stock_frequency AS t JOIN clean.current_slice AS slice USING (slice_id);
