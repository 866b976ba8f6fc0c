-- Gene tagging: the fish released in a year at an age, and their matches in a later sample.
CREATE OR REPLACE VIEW clean.stock_gene_tag AS
SELECT slice.load_id, slice.dataset, t.year, t.age, t.scan_year, t.released, t.scanned, t.matches
FROM raw.stock_gene_tag AS t JOIN clean.current_slice AS slice USING (slice_id);
