CREATE OR REPLACE VIEW pub.targeting_fit WITH (security_barrier) AS
SELECT run.name AS analysis, t.types, t.kappa, t.kappa_se, t.log_likelihood, t.edf, t.bic,
    t.held_out, t.converged, t.chosen, t.best_by_kappa, t.best_by_bic, t.best_by_held_out, t.steps,
    t.starts, t.starts_agreeing, t.concentration, t.fishing_power_sd, t.drift_sd,
    coalesce(t.catches, 'tweedie') AS catches, t.sound, t.fleet_drift_sd, t.luck_sd,
    t.vessel_evidence, t.mixed_bic, t.best_by_mixed_bic
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.targeting_fit WHERE run_id = run.id OFFSET 0
) AS t;

CALL ref.describe('pub.targeting_fit',
    'One row for each number of targeting types that was fitted.', '{
    "types": "Number of targeting types in the fit.",
    "kappa": "Rationality: the power of anticipated revenue in the choice of a shot; without unit.",
    "kappa_se": "Standard error of kappa.",
    "log_likelihood": "Log-likelihood of the catches and depth bands, without the penalties.",
    "edf": "Effective number of parameters.",
    "bic": "edf times the log of the number of shots, less twice the log-likelihood.",
    "held_out": "Log-likelihood of each fold under a fit to the others, summed.",
    "converged": "Whether the fit reached an optimum with a positive definite Hessian.",
    "chosen": "Whether this fit is the one that is exported and mapped.",
    "best_by_kappa": "Whether it has the highest kappa of the fits with two or more types.",
    "best_by_bic": "Whether it has the lowest BIC.",
    "best_by_held_out": "Whether it has the highest held-out log-likelihood.",
    "steps": "Number of optimiser steps on all the shots.",
    "starts": "Number of seeded starts.",
    "starts_agreeing": "Number of starts that found the best optimum.",
    "concentration": "Concentration of vessel preferences, as set or estimated; without unit.",
    "fishing_power_sd": "Standard deviation of log fishing power; null without that option.",
    "drift_sd": "Standard deviation of a year''s change in a vessel''s log preference; null unless drift is true.",
    "catches": "Distribution of the catches: tweedie, delta-lognormal or delta-gamma.",
    "sound": "Whether it converged with types that are told apart and not rubbish; other fits are passed over.",
    "fleet_drift_sd": "Standard deviation of a year''s change in the whole fleet''s log preference; null without drift.",
    "mixed_bic": "The BIC, with the vessels'' own parameters counted by the log of the mean shots in a block.",
    "best_by_mixed_bic": "Whether it has the lowest mixed BIC.",
    "luck_sd": "Standard deviation of a shot''s log effect on all species; null without luck.",
    "vessel_evidence": "Standard errors by which a vessel''s trips lean to the same types; over 2, vessels differ."
}');
