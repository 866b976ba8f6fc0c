CREATE OR REPLACE VIEW pub.cpue_trend WITH (security_barrier) AS
SELECT run.name AS analysis, t.grouped_by,
    ref.level_label(run.audience, t.grouped_by, t.level, t.position) AS level, t.year,
    t.value / shown.scale AS value, t.se_log, t.records
FROM result.open_run AS run, LATERAL (
    SELECT max(scale) AS scale FROM result.open_index(run.id) WHERE series = 'standardised'
) AS shown, LATERAL (
    SELECT *, dense_rank() OVER (PARTITION BY grouped_by ORDER BY level) AS position
    FROM result.cpue_trend
    WHERE run_id = run.id AND ref.is_shown(run.rule, vessels, top_share)
        AND year <> ALL (run.withheld_years)
    OFFSET 0
) AS t;

CALL ref.describe('pub.cpue_trend',
    'The index that each group of records implies. Rows with too few vessels are left out.', '{
    "grouped_by": "area or targeting.",
    "level": "The area, zone, band of positions, cluster or band of scores.",
    "value": "Relative index, scaled to the whole index over the years of the group; no unit.",
    "se_log": "Standard error of the logarithm of observed over expected catch.",
    "records": "Number of records."
}');
