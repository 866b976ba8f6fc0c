CREATE OR REPLACE VIEW pub.catdis AS
SELECT (load_id::bigint << 32) + line AS id, flag, fleet, gear, year, quarter,
    make_date(year, 3 * coalesce(quarter, 1) - 2, 1) AS starts_on,
    (make_date(year, 3 * coalesce(quarter, 4), 1) + interval '1 month')::date - 1 AS ends_on,
    species, school, tonnes, stock, sampling_area, cell_id,
    lon, lat, ocean, dataset, load_id, line, geom
FROM clean.catdis JOIN ref.cell ON cell.id = cell_id;

CALL ref.describe('pub.catdis',
    'ICCAT''s catch distribution (CATDIS): Task I spread over 5° cells. It is the same catch as pub.task1.', '{
    "quarter": "Quarter of the year, 1 to 4; null where the file is by year.",
    "school": "FS free school, LS floating object; null for other gears than purse seine.",
    "tonnes": "Live weight, tonnes.",
    "stock": "Stock area as filed.",
    "sampling_area": "Sampling area as filed.",
    "line": "Line of the file."
}');
