-- The slices in force. Every view of loaded rows joins this.
-- The Global Tuna Atlas has no one source, and each of its slices names its own.
CREATE OR REPLACE VIEW clean.current_slice AS
SELECT slice.id AS slice_id, slice.load_id, load.kind, load.dataset,
    coalesce(load.source, slice.key ->> 'commission') AS source,
    slice.key, slice.label, slice.row_count
FROM raw.slice JOIN raw.load ON load.id = slice.load_id
WHERE slice.replaced_by IS NULL AND load.undone_at IS NULL;
