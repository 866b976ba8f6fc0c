CREATE OR REPLACE VIEW pub.cpue_range WITH (security_barrier) AS
SELECT t.id, run.name AS analysis, t.year, make_date(t.year, 1, 1) AS starts_on,
    make_date(t.year, 12, 31) AS ends_on, t.lon, t.lat, t.se_lon, t.se_lat, t.area_km2,
    t.se_log_area, t.records, ST_Point(t.lon, t.lat, 4326)::geometry(Point, 4326) AS geom
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.cpue_range
    WHERE run_id = run.id
        AND year <> ALL (run.withheld_years)
    OFFSET 0
) AS t;

CALL ref.describe('pub.cpue_range',
    'The centre of gravity and the area occupied in each year of an index from random fields.', '{
    "lon": "Longitude of the centre of gravity, degrees east, -180 to 180.",
    "lat": "Latitude of the centre of gravity, degrees north.",
    "se_lon": "Standard error of lon, degrees.",
    "se_lat": "Standard error of lat, degrees.",
    "area_km2": "Area occupied: the total over the density in which the average fish lives, km².",
    "se_log_area": "Standard error of the natural logarithm of area_km2.",
    "records": "Number of records in the year; with 0, it is filled in from other years."
}');
