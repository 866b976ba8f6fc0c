CREATE OR REPLACE VIEW clean.area AS
SELECT id, load_id, dataset, layer, name, geom FROM ref.area;
