CREATE OR REPLACE VIEW pub.land AS
SELECT id, geom FROM clean.land;

CALL ref.describe('pub.land',
    'One piece of land: of the GSHHG coastline, or of the land layer if one is loaded.');
