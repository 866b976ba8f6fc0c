CREATE OR REPLACE VIEW pub.stock_likelihood AS
SELECT run.name AS analysis, t.cell, t.component, t.misfit, t.residuals, t.residual_sd
FROM result.latest_run AS run JOIN result.stock_likelihood AS t ON t.run_id = run.id;

CALL ref.describe('pub.stock_likelihood',
    'One row for each converged cell and term of its objective.', '{
    "cell": "Number of the grid cell, as in pub.stock_grid.",
    "component": "A data source or a penalty.",
    "misfit": "Its negative log-likelihood, less constants.",
    "residuals": "Number of standardised residuals; null for a penalty.",
    "residual_sd": "Their root mean square, near 1 if the data have the right weight."
}');
