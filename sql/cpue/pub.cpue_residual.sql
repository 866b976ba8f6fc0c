CREATE OR REPLACE VIEW pub.cpue_residual AS
SELECT run.name AS analysis, t.part, t.variable, t.position, t.level, t.records, t.mean,
    t.q05, t.q25, t.q50, t.q75, t.q95
FROM result.latest_run AS run JOIN result.cpue_residual AS t ON t.run_id = run.id
WHERE t.vessels IS NULL OR t.vessels >= (SELECT min_vessels FROM clean.confidentiality);

CALL ref.describe('pub.cpue_residual',
    'Quantile residuals at each level of a variable. Levels with too few vessels are left out.', '{
    "part": "catch (the catch rate) or presence (the chance of any catch, in a delta model).",
    "variable": "year, fitted, effort or a covariate.",
    "level": "A level, or a range of values.",
    "position": "Order of the level along its axis, from 1.",
    "records": "Number of records.",
    "mean": "Mean residual, standard deviations.",
    "q05": "5th percentile, standard deviations; -1.64 if the model is right.",
    "q25": "Lower quartile, standard deviations.",
    "q50": "Median, standard deviations.",
    "q75": "Upper quartile, standard deviations.",
    "q95": "95th percentile, standard deviations; 1.64 if the model is right."
}');
