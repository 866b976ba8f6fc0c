CREATE OR REPLACE VIEW pub.confidential_shot AS
SELECT id, dataset, load_id, line, shot_id, vessel, date, year, month,
    coalesce(date, make_date(year, coalesce(month, 1), 1)) AS starts_on,
    coalesce(date, (make_date(year, coalesce(month, 12), 1) + interval '1 month - 1 day')::date)
        AS ends_on,
    lon, lat, end_lon, end_lat, depth_m, duration_h, distance_nm, period, zone, ocean,
    axis_km, axis_offset_km,
    CASE WHEN caught.species = 0 THEN 0 ELSE caught.kg END AS catch_kg,
    covariates, mapped, geom, trip,
    CASE WHEN caught.species = 0 THEN 0 ELSE caught.number END AS catch_number,
    caught.species - caught.weighed AS species_unweighed,
    caught.species - caught.counted AS species_uncounted,
    by_rectangle
FROM clean.shot s LEFT JOIN LATERAL (
    SELECT count(*) AS species, count(kg) AS weighed, count(number) AS counted,
        sum(kg::numeric)::float8 AS kg, sum(number::numeric)::float8 AS number
    FROM raw.shot_catch k WHERE k.shot = s.id
) AS caught ON true;

CALL ref.describe('pub.confidential_shot', 'One row for each logbook shot. For analysts only.', '{
    "line": "Line of the file on which the shot begins.",
    "shot_id": "Name of the shot in the logbook.",
    "vessel": "Vessel, as the logbook names it.",
    "date": "Day of the shot; null where the logbook gives only a year or month.",
    "lon": "Longitude at the start, degrees east, -180 to 180.",
    "lat": "Latitude at the start, degrees north.",
    "end_lon": "Longitude at the end, degrees east, -180 to 180.",
    "end_lat": "Latitude at the end, degrees north.",
    "depth_m": "Depth, metres; from loaded covariates if the logbook has no depths.",
    "duration_h": "Duration, hours.",
    "distance_nm": "Trawl distance, nautical miles: as filed, or else start to end on the ellipsoid.",
    "period": "day, night or mixed: as filed, or else from the time and position.",
    "zone": "Zone: as filed, or else the loaded zone that holds the start.",
    "axis_km": "Position of the start along the axis, kilometres.",
    "axis_offset_km": "Distance of the start from the axis, kilometres.",
    "catch_kg": "Catch of all the species that were weighed, kilograms; null if none of its catch was.",
    "catch_number": "Catch of all the species that were counted, number of fish; null if none of its catch was.",
    "species_unweighed": "Number of species in the catch that catch_kg lacks.",
    "species_uncounted": "Number of species in the catch that catch_number lacks.",
    "trip": "Trip, as the logbook names it.",
    "by_rectangle": "Whether the position only stands for an ICES rectangle.",
    "covariates": "Further columns of the logbook, in its own units.",
    "mapped": "Loaded covariates at the start, in their own units.",
    "geom": "Start position in longitude and latitude (EPSG:4326)."
}');
