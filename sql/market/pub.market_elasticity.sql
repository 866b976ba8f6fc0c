CREATE OR REPLACE VIEW pub.market_elasticity AS
SELECT run.name AS analysis, t.species, t.elasticity, t.se, t.days, t.kg, t.knots, t.edf,
    t.converged
FROM result.latest_run AS run JOIN result.market_elasticity AS t ON t.run_id = run.id;

CALL ref.describe('pub.market_elasticity',
    'One row for each species with a price model.', '{
    "elasticity": "Change in log price for each unit of log weight sold in the three days before.",
    "se": "Standard error of the elasticity.",
    "days": "Number of days with a price, counting a month or year as one.",
    "kg": "Weight sold from the first price to the last, kilograms.",
    "knots": "Size of the basis of the spline of time.",
    "edf": "Effective degrees of freedom of that spline in the time-only model.",
    "converged": "Whether both price models converged."
}');
