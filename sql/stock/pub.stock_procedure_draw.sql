-- A rule's TACs follow from the real index, so they could give away a year that readers lack.
CREATE OR REPLACE VIEW pub.stock_procedure_draw WITH (security_barrier) AS
SELECT run.name AS analysis, t.procedure, t.draw, t.year, t.depletion, t.tac_t, t.catch_t, t.cpue
FROM result.open_run AS run, LATERAL (
    SELECT * FROM result.stock_procedure_draw
    WHERE run_id = run.id AND run.withheld_years = '{}'
    OFFSET 0
) AS t;

CALL ref.describe('pub.stock_procedure_draw',
    'One row for each harvest rule and future year of a few single draws of the base model.', '{
    "procedure": "Name of the harvest rule, as in the analysis file.",
    "draw": "Number of the draw. One number is the same luck under every rule.",
    "depletion": "Spawning biomass at the start of the year, as a share of B0.",
    "tac_t": "The TAC in force, tonnes; null in the last year.",
    "catch_t": "Catch taken, tonnes; null in the last year.",
    "cpue": "The simulated index, in the unit of the real one; null under a constant rule."
}');
