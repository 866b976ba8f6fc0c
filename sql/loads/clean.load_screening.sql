-- From the rows of each file in force to the records that analyses read.
CREATE OR REPLACE VIEW clean.load_screening AS
SELECT load.id AS load_id, load.dataset, load.file AS subject, step.*
FROM raw.load JOIN clean.current_load ON current_load.load_id = load.id,
    LATERAL (
        SELECT step, rule, removed, remaining FROM raw.load_step WHERE load_id = load.id
        UNION ALL
        SELECT last.step + 1, 'replaced by a later load', replaced, last.remaining - replaced
        FROM (
            SELECT step, remaining FROM raw.load_step WHERE load_id = load.id
            ORDER BY step DESC LIMIT 1
        ) AS last, (
            SELECT sum(row_count) AS replaced FROM raw.slice
            WHERE load_id = load.id AND replaced_by IS NOT NULL
        ) AS gone
        WHERE replaced > 0
    ) AS step;
