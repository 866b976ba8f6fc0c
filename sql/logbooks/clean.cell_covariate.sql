-- Cells of both sizes.
CREATE OR REPLACE VIEW clean.cell_covariate AS
SELECT c.dataset, v.cell_id, c.key ->> 'name' AS name, v.value, v.slice_id
FROM raw.covariate_cell v JOIN clean.current_slice c USING (slice_id);
