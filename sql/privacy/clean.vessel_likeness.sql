-- For each vessel in the logbooks in force, what it has in common with those that may be the same
-- vessel typed in another way. It is null for a name such as UNKNOWN.
CREATE OR REPLACE VIEW clean.vessel_likeness AS
SELECT dataset, named.spelling AS vessel,
    nullif(coalesce(min(named.likeness), min(named.key)), '') AS likeness
FROM raw.logbook_name AS named JOIN clean.current_load USING (load_id)
WHERE named.field = 'vessel'
GROUP BY dataset, named.spelling;
