CREATE OR REPLACE VIEW pub.cpue_trend AS
SELECT run.name AS analysis, t.grouped_by, t.level, t.year, t.value, t.se_log, t.records
FROM result.latest_run AS run JOIN result.cpue_trend AS t ON t.run_id = run.id
WHERE t.vessels IS NULL OR t.vessels >= (SELECT min_vessels FROM clean.confidentiality);

CALL ref.describe('pub.cpue_trend',
    'The index that each group of records implies. Rows with too few vessels are left out.', '{
    "grouped_by": "area or targeting.",
    "level": "The area, zone, band of positions, cluster or band of scores.",
    "value": "Relative index, scaled to the whole index over the years of the group; no unit.",
    "se_log": "Standard error of the logarithm of observed over expected catch.",
    "records": "Number of records."
}');
