CREATE OR REPLACE VIEW pub.cpue_field WITH (security_barrier) AS
SELECT run.name AS analysis, t.part, t.parameter, t.estimate, t.se, t.lo, t.hi
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.cpue_field
    WHERE run_id = run.id
    OFFSET 0
) AS t;

CALL ref.describe('pub.cpue_field',
    'The range and sizes of the random fields in each part of a CPUE model.', '{
    "part": "catch (the catch rate) or presence (the chance of any catch, in a delta model).",
    "parameter": "range_km, spatial_sd, spatiotemporal_sd, rho or choice_effect; the log_likelihood; or the knots and spacing_km of the mesh.",
    "estimate": "Its value. The range is where the correlation falls to 0.14, and the sizes are on the link scale.",
    "se": "Its standard error; null if it ran to a limit.",
    "lo": "Lower end of the 95% interval.",
    "hi": "Upper end of the 95% interval."
}');
