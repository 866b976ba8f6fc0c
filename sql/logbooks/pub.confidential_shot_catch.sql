CREATE OR REPLACE VIEW pub.confidential_shot_catch AS
SELECT s.id AS shot, s.dataset, s.shot_id, s.vessel, s.date, s.year, named.species,
    CASE WHEN k.shot IS NULL THEN 0 ELSE k.kg END AS kg,
    CASE WHEN k.shot IS NULL THEN 0 ELSE k.number END AS number,
    CASE WHEN k.shot IS NULL THEN false WHEN k.kg > 0 THEN true ELSE k.present END AS present
FROM clean.shot s
    JOIN (SELECT dataset, min(species) AS species FROM clean.logbook_species
          GROUP BY dataset, upper(species)) named USING (dataset)
    LEFT JOIN raw.shot_catch k ON k.shot = s.id AND upper(k.species) = upper(named.species);

CALL ref.describe('pub.confidential_shot_catch',
    'One row for each shot and each species of its dataset, zeros included. For analysts only.', '{
    "shot": "Number of the shot: id in pub.confidential_shot.",
    "shot_id": "Name of the shot in the logbook.",
    "vessel": "Vessel, as the logbook names it.",
    "date": "Day of the shot; null where the logbook gives only a year or month.",
    "kg": "Catch, kilograms; null where it was not weighed, or its row in the file was rejected.",
    "number": "Catch, number of fish; null where it was not counted, or its row was rejected.",
    "present": "Whether any was caught; null where its row in the file was rejected."
}');
