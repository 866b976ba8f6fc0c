CREATE OR REPLACE VIEW pub.areas WITH (security_barrier) AS
SELECT id, load_id, dataset, layer, name, geom FROM clean.area
WHERE dataset NOT IN (SELECT ref.hidden_datasets());

CALL ref.describe('pub.areas', 'One polygon loaded with `catchgrid load areas`.', '{
    "layer": "Set to which the area belongs: oceans, zones or a name given at loading.",
    "name": "Name of the area."
}');
