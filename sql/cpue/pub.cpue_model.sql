CREATE OR REPLACE VIEW pub.cpue_model WITH (security_barrier) AS
SELECT run.name AS analysis, t.part, t.family, ref.masked(t.formula, run.aliases) AS formula,
    t.records, t.edf, t.scale, t.power, t.theta, t.explained_pct, t.aic, t.converged
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.cpue_model WHERE run_id = run.id OFFSET 0
) AS t;

CALL ref.describe('pub.cpue_model',
    'One row for each regression behind a CPUE index.', '{
    "part": "catch (the catch rate) or presence (the chance of any catch, in a delta model).",
    "family": "Family of the regression; gaussian is fitted to log catch rates.",
    "formula": "Terms as fitted, after any selection or fallback.",
    "records": "Number of records fitted.",
    "edf": "Effective number of parameters.",
    "scale": "Dispersion; for gaussian, the variance of the log rate.",
    "power": "Tweedie power, 1 to 2.",
    "theta": "Negative binomial size, without unit.",
    "explained_pct": "Null deviance explained (R squared for gaussian), percent.",
    "aic": "Akaike information criterion; null for a quasi-likelihood.",
    "converged": "Whether the fit converged."
}');
