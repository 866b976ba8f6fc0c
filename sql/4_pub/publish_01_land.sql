CREATE OR REPLACE VIEW pub.land AS
SELECT id, geom FROM ref.land;

CALL ref.describe('pub.land', 'The land of one 5° cell, from the GSHHG coastline.');
