-- Each spelling of a vessel in the logbooks in force. Vessels are counted by `vessel_key`.
-- `likeness` also joins those that may be one vessel typed in two ways, and is null for a name such
-- as UNKNOWN. Shares are judged by that.
CREATE OR REPLACE VIEW clean.vessel_likeness AS
SELECT dataset, named.spelling AS vessel,
    nullif(coalesce(min(named.likeness), min(named.key)), '') AS likeness,
    min(named.key) AS vessel_key
FROM raw.logbook_name AS named JOIN clean.current_load USING (load_id)
WHERE named.field = 'vessel'
GROUP BY dataset, named.spelling;
