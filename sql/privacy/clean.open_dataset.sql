-- The datasets that this session is shown, each with its audience and its thresholds.
CREATE OR REPLACE VIEW clean.open_dataset WITH (security_barrier) AS
SELECT dataset, audience, ref.rule_for(audience) AS rule
FROM (
    SELECT dataset,
        CASE WHEN dataset IN (SELECT dataset FROM ref.public_dataset) THEN 'public'
            ELSE (SELECT ref.audience()) END AS audience
    FROM raw.load GROUP BY dataset
) AS loaded
WHERE dataset NOT IN (SELECT ref.hidden_datasets());
