CREATE OR REPLACE VIEW pub.confidential_targeting_shot AS
SELECT t.id, run.name AS analysis, t.shot, t.shot_id, t.vessel, t.date, t.year, t.types, t.type,
    t.posterior, t.lon, t.lat,
    coalesce(t.date, make_date(t.year, 1, 1)) AS starts_on,
    coalesce(t.date, make_date(t.year, 12, 31)) AS ends_on,
    ST_SetSRID(ST_MakePoint(t.lon, t.lat), 4326)::geometry(Point, 4326) AS geom
FROM result.latest_run AS run JOIN result.targeting_shot AS t ON t.run_id = run.id;

CALL ref.describe('pub.confidential_targeting_shot',
    'Posterior of each type for each shot, under the chosen fit. For analysts only.', '{
    "types": "Number of targeting types in the fit.",
    "type": "Targeting type, from 1, in order of the species that each favours most.",
    "shot": "Number of the shot: its id in pub.confidential_shot.",
    "shot_id": "Name of the shot in the logbook.",
    "vessel": "Vessel, as the logbook names it.",
    "date": "Day of the shot; null where the logbook gives none.",
    "posterior": "Chance that the shot was of the type, given its depth and catch, 0 to 1.",
    "lon": "Longitude at the start, degrees east, -180 to 180.",
    "lat": "Latitude at the start, degrees north."
}');
