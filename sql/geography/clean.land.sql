-- The loaded land if there is any, else the built-in.
CREATE OR REPLACE VIEW clean.land AS
SELECT id, geom FROM ref.land WHERE NOT EXISTS (SELECT FROM clean.coast_slice WHERE layer = 'land')
UNION ALL
SELECT id, geom FROM raw.area_tile
WHERE slice_id IN (SELECT slice_id FROM clean.coast_slice WHERE layer = 'land');
