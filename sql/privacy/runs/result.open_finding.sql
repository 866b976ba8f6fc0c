-- The findings of the published runs, as this session is shown them. Those about a load were worded
-- with its file's name and, for sales, with what it quotes.
CREATE OR REPLACE VIEW result.open_finding AS
WITH load AS MATERIALIZED (
    SELECT id, shown.is_withheld, format(written, load.file) AS filed,
        format(written, shown.file) AS shown
    FROM raw.load JOIN clean.open_load AS shown USING (id),
        -- Where the rest of the text is open, it may give the name outside brackets too.
        LATERAL (SELECT CASE WHEN shown.is_withheld THEN '(%s)' ELSE '%s' END) AS name (written)
    WHERE shown.file <> load.file
), stale AS MATERIALIZED (
    SELECT * FROM result.finding WHERE origin = 'stale'
)
SELECT run.name AS analysis, run.id AS run_id, found.*
FROM result.open_run AS run, LATERAL (
    SELECT position,
        ref.masked(coalesce(replace(subject, filed, shown), subject), run.aliases) AS subject,
        ref.masked(name, run.aliases) AS name, status,
        CASE WHEN years && run.withheld_years AND origin <> 'load'
                THEN 'It touches a withheld year, so only analysts see what was found.'
            -- This one quotes the means of two periods, either of which may hold a withheld year.
            WHEN code = 'choice-of-place-shifts' AND run.withheld_years <> '{}'
                THEN 'It may quote a withheld year, so only analysts see what was found.'
            -- The first release did not keep a logbook's text out of its findings.
            WHEN code = 'unclassified'
                    AND (load.is_withheld OR run.is_confidential AND ref.audience() = 'reader')
                THEN 'Its text may name vessels, so only analysts see it.'
            WHEN load.is_withheld AND origin <> 'stale' THEN coalesce((
                SELECT max(own.detail) FROM raw.load_check AS own
                WHERE (own.load_id, own.code) = (load.id, found.code)
                    AND starts_with(found.detail, own.detail)), '')
            ELSE ref.masked(coalesce(replace(detail, filed, shown), detail), run.aliases)
        END AS detail,
        code, origin, load_id, ref.masked(mend, run.aliases) AS mend, years,
        CASE WHEN years && run.withheld_years AND origin <> 'load' THEN NULL ELSE rows END AS rows,
        share
    FROM (
        SELECT position, origin, load_id, code, status, subject, name, detail, mend, years, rows,
            share
        FROM result.run_check WHERE run_id = run.id
        UNION ALL
        SELECT position, origin, load_id, code, status, subject, name, detail, mend, years, rows,
            share
        FROM stale WHERE run_id = run.id
    ) AS found LEFT JOIN load ON load.id = found.load_id
    -- The dataset may have been declared public since the run.
    WHERE NOT (code = 'cells-withheld' AND origin = 'run' AND run.audience = 'public')
    OFFSET 0
) AS found

UNION ALL
SELECT analysis, run_id, NULL, '', replace(code, '-', ' '), 'warn', detail, code, 'run', NULL, mend,
    years, NULL, share
FROM result.withholding;
