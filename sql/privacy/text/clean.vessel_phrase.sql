-- The vessels that each confidential dataset has ever named, written as ref.phrases writes them.
CREATE OR REPLACE VIEW clean.vessel_phrase AS
SELECT dataset, translate(key, ' -_./,:;''’"()[]#&+!?*', '') AS phrase
FROM (
    SELECT DISTINCT load.dataset, named.key
    FROM raw.logbook_name AS named JOIN raw.load ON load.id = named.load_id
    WHERE named.field = 'vessel' AND load.dataset NOT IN (SELECT dataset FROM ref.public_dataset)
) AS vessel;
