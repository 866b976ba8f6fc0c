-- The loads that this session is shown. `is_withheld` says that their text is not: a logbook, or a
-- file of sales, may name a vessel anywhere. A file that is to name no vessel keeps the other names
-- of files.
CREATE OR REPLACE VIEW clean.open_load WITH (security_barrier) AS
SELECT id, is_withheld,
    CASE WHEN is_withheld OR names_vessel THEN 'name withheld' ELSE file END AS file
FROM (
    SELECT load.id, load.file, kind IN ('logbook', 'market') AND audience = 'reader' AS is_withheld,
        CASE WHEN audience IN ('reader', 'unnamed')
            AND load.dataset IN (SELECT dataset FROM clean.vessel_phrase)
        THEN EXISTS (
            SELECT FROM ref.phrases(load.file) AS phrase
            WHERE (load.dataset, phrase) IN (SELECT * FROM clean.vessel_phrase)
        ) END AS names_vessel
    FROM raw.load JOIN clean.open_dataset USING (dataset)
) AS judged;
