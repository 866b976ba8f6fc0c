-- Sampling covariance of the aerial survey's logarithms.
CREATE OR REPLACE VIEW clean.stock_covariance AS
SELECT slice.load_id, slice.dataset, t.year, t.other_year, t.covariance
FROM raw.stock_covariance AS t JOIN clean.current_slice AS slice USING (slice_id);
