"""The tuned numbers by which a fleet's own Task II is raised, each with its unit and its reason.

docs/methods/effdis-tuning.md lists them, with what the hold-outs lose without each refinement.
Those under "Chosen on hold-outs" were tuned on the tuning fleets of benchmarks.effdis.holdout, so
run that after a change. The others are limits that an ordinary fleet does not meet.

An "SE" is the standard error of a natural logarithm, so 0.1 is about 10%.
"""

# ---- Chosen on hold-outs ----

# How far apart years, and months, are when an effect's weight has fallen by a factor of e.
NEARBY_YEARS = 1.5
NEARBY_MONTHS = 0.7
RATE_SHRINKAGE = 1.0  # of the effects on catch rates, in mean positive catches of the species
YEAR_LEEWAY = 0.1  # share by which a year's catch rate may depart from its era's and pass for luck
EFFORT_SHRINKAGE = 0.3  # of the effects on usual effort, in mean reported cell-months
COVERAGE_POWER = 4  # a year teaches the fleet's habits as its coverage to this power
SILENT_SHARE = 0.05  # of its usual effort; a cell or month that reports much less is silent
BLOCK_POWER = 2  # above 1, so that the few cells that any year leaves unfished get little
USUAL_HOLE_RATE = 0.2  # share of the chances of a hole that are holes, when nothing is missing
RAKING_RIDGE = 0.002  # the penalty on the tilt, which leaves under 1% of the catch mix unmatched
SILENT_SE = 0.15  # of the catch rate in a ground or season that nobody reported this year
OTHER_MIX_SE = 0.8  # of that of a missing catch with none of the species that were to be expected

# ---- The GAMs (model/fallback_gam.py, model/catch_rates.py) ----

# Records with a species, or without it, below which its model is a constant (Beare 2015).
FEWEST_GAM_RECORDS = 50
# Basis functions of each smooth: the report's, then those for two more tries after a failed fit.
FULL_BASIS_SIZE = 6
STIFFER_BASIS_SIZE = 4
STIFFEST_BASIS_SIZE = 3
MOST_PREDICTION_SE = 5.0  # where a species is certain to be absent, its log has no finite error
# Share of effort that catches a species, above which a constant chance of catch is no loss.
NEARLY_ALWAYS_PRESENT = 0.95
LEAST_CHANCE_OF_CATCH = 1e-4  # a model's "never" has no pattern worth scaling up to a year's catch
MOST_POSITIVE_CATCH_MULTIPLE = 5  # times the GAM's; a higher rate must mean more frequent catches
WHOLE_YEAR_STRATA = 10  # a year with fewer strata is only partly scaled to its own catch

# ---- Raking (raising/calibration.py) ----

MOST_RATE_MULTIPLE = 3.0  # times that placing may raise or lower the catch rate of missing effort
# Roughly a day's fishing, by a word in the unit's name; in any other unit, 1. Added effort below
# this is gathered into fewer cell-months.
DAY_OF_EFFORT = {"hook": 2000.0, "hour": 12.0}
MOST_ADDED_CELL_MONTHS = 1500  # in a fleet's year, beyond the reported; keeps the grid small

# ---- When a year is borrowed (raising/one_fleet.py), and who may lend (raising/donors.py) ----

FEWEST_OWN_STRATA = 30  # for a fleet's strata to speak for much more than themselves
# The share of Task I that Task II must hold for a year to be raised. A flag's other year must hold
# the same share of a borrower's missing catch, to be preferred to other flags' years.
LEAST_COVERAGE = 0.01
LEAST_COVERAGE_OF_FEW = 0.1  # the same for raising, with fewer strata than the above

# ---- Intervals (raising/rate_error.py, raising/intervals.py, raising/beare2015.py) ----

MOST_SAMPLING_SE = 0.5  # the formula has no limit as the missing catch nears nothing
STAND_IN_SE = 0.3  # of a catch or an effort that stands in for a filed one that is not believed
SHARED_BY_BORROWERS = 0.5  # share of their variance, since most borrow from the same few fleets
POSTERIOR_DRAWS = 60  # from each GAM; enough for a variance
INTERVAL_DRAWS = 1000  # leaves 25 in each tail
