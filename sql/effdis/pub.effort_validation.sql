CREATE OR REPLACE VIEW pub.effort_validation AS
SELECT run.name AS analysis, flag, fleet, hidden, method, annual_error, misplaced_share,
    interval_coverage, draws, years
FROM result.effort_validation JOIN result.latest_run AS run ON run.id = run_id;

CALL ref.describe('pub.effort_validation',
    'How well one method recovers a well-reported fleet when part of its Task II is hidden.', '{
    "fleet": "Fleet code or group name; null where the flag is raised as a whole.",
    "hidden": "What was hidden: nothing; a random half or random three quarters of the strata; vessels; patches; the south, north, east, west or far south; or the first half, second half or second quarter of the year; or the south, every year.",
    "method": "raked, beare2015 or ratio.",
    "annual_error": "Median over the years with something hidden of the relative error of annual effort, a fraction; the median of the draws.",
    "misplaced_share": "Share of the effort of those years that is in the wrong 5 degree cell, 0 to 1; the median of the draws.",
    "interval_coverage": "Share of those years, over all draws, whose 95% interval holds the truth, 0 to 1; raked only.",
    "draws": "Number of draws.",
    "years": "Number of years scored in a draw."
}');
