CREATE OR REPLACE VIEW pub.cells AS
SELECT id, size_deg, lon, lat, ocean, sea_share, sea_km2, geom FROM ref.cell;

CALL ref.describe('pub.cells', 'One row for each 1° and each 5° cell of the globe.', '{
    "sea_share": "Share of the cell that is sea, 0 to 1.",
    "sea_km2": "Area of sea in the cell, km²."
}');
