CREATE OR REPLACE VIEW pub.confidential_removed_shot AS
SELECT r.name AS analysis, x.run_id, r.dataset, x.rule, x.shot, x.load_id, x.line, x.shot_id,
    s.vessel, s.date, s.year, s.lon, s.lat, s.depth_m, s.duration_h
FROM result.removed_shot x
    JOIN result.latest_run r ON r.id = x.run_id
    LEFT JOIN raw.shot s ON (s.id, s.load_id) = (x.shot, x.load_id);

CALL ref.describe('pub.confidential_removed_shot',
    'One row for each shot that an analysis screened out. For analysts only.', '{
    "rule": "First rule that the shot failed, as in pub.screening.",
    "shot": "Number of the shot: id in pub.confidential_shot.",
    "line": "Line of the file on which the shot begins.",
    "shot_id": "Name of the shot in the logbook.",
    "vessel": "Vessel, as the logbook names it.",
    "date": "Day of the shot.",
    "lon": "Longitude at the start, degrees east, -180 to 180.",
    "lat": "Latitude at the start, degrees north.",
    "depth_m": "Depth as filed, metres.",
    "duration_h": "Duration, hours."
}');
