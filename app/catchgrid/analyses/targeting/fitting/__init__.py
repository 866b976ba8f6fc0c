"""Estimate the model's parameters.

`one_type` fits each species alone, `starts` parts the shots into types, `newton` finds the optimum
and `variances` re-estimates the priors. `fitting` runs those for one number of types. `estimates`
keeps the outcome, with the errors of `trip_errors` and the tests of `soundness`, and `selection`
chooses among the numbers of types.
"""
