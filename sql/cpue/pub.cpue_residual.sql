CREATE OR REPLACE VIEW pub.cpue_residual WITH (security_barrier) AS
SELECT run.name AS analysis, t.part, ref.masked(t.variable, run.aliases) AS variable, t.position,
    ref.level_label(run.audience, t.variable, t.level, t.position) AS level, t.records, t.mean,
    t.q05, t.q25, t.q50, t.q75, t.q95
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.cpue_residual
    WHERE run_id = run.id AND ref.is_shown(run.rule, vessels, top_share)
        AND (variable <> 'year' OR level <> ALL (run.withheld_years::text[]))
    OFFSET 0
) AS t;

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
