-- Fish tagged, with their taggers' immediate retention and yearly shedding rate.
CREATE OR REPLACE VIEW clean.stock_tag_release AS
SELECT slice.load_id, slice.dataset, t.year, t.age, t.tagger, t.released, t.retained, t.shedding
FROM raw.stock_tag_release AS t JOIN clean.current_slice AS slice USING (slice_id);
