-- Each spelling of a vessel or zone in the logbooks in force, and the one `name` that stands for
-- it and for those that differ only in case, accents or leading zeros: that of the earliest load.
CREATE OR REPLACE VIEW clean.logbook_name AS
SELECT DISTINCT l.dataset, n.field, n.spelling,
    first_value(n.spelling) OVER (
        PARTITION BY l.dataset, n.field, n.key ORDER BY n.load_id, n.spelling COLLATE "C") AS name
FROM raw.logbook_name n JOIN clean.current_load l USING (load_id);
