"""Every tuned number of the effort model and the raising, with its unit and its reason.

The method was tuned on hold-outs of China 2000-2022, Brazil 1998-2009 and Chinese Taipei
1990-2004, which chose the numbers under "Expected effort" and "Holes". No trial of any other is on
record, so unless it has a source, take it as a judgement. After a change, run
benchmarks.effdis.holdout.

An "SE" is the standard error of a natural logarithm, so 0.1 is about 10%. A "scale" is the
distance over which a weight falls by a factor of e.
"""

# ---- The GAMs (model/fallback_gam.py) ----

# Records with a species, or without it, below which its model is a constant (Beare 2015).
FEWEST_GAM_RECORDS = 50
FULL_BASIS_SIZE = 6  # basis functions of each smooth: enough for broad patterns only
STIFFER_BASIS_SIZE = 4  # for the second try, after a fit that failed
STIFFEST_BASIS_SIZE = 3  # for the last try; the fewest that can bend
MOST_PREDICTION_SE = 5.0  # where a species is certain to be absent, its log has no finite error
# Share of effort that catches a species, above which a constant chance of catch is no loss.
NEARLY_ALWAYS_PRESENT = 0.95

# ---- Catch rates (model/catch_rates.py) ----

LEAST_CHANCE_OF_CATCH = 1e-4  # a model's "never" has no pattern worth scaling up to a year's catch
MOST_POSITIVE_CATCH_MULTIPLE = 5  # times the GAM's; a higher rate must mean more frequent catches
RATE_SCALE_YEARS = 2.0  # for pooling a cell's catches, as targets change within a few years
CELL_RATE_SHRINKAGE = 0.5  # in usual positive catches, so that one odd catch moves a cell little
WHOLE_YEAR_STRATA = 10  # a year with fewer strata is only partly scaled to its own catch

# ---- Expected effort (model/effort_prior.py) ----

# How far each effect is shrunk towards 1, in usual cell-months of effort.
CELL_SHRINKAGE = 1.0  # a cell, over all years
ERA_SHRINKAGE = 2.0  # a cell, in nearby years
SEASON_SHRINKAGE = 0.1  # a cell-month and its neighbours, in nearby years
YEAR_SHRINKAGE = 3.0  # a cell, in this year
LOCAL_SHRINKAGE = 0.06  # a cell-month and its neighbours, in this year
ERA_SCALE_YEARS = 1.0  # what "nearby years" means above
OWN_YEAR_WEIGHT = 0.5  # in place of 1 among them: a year's gaps should not pass for its habits
SEASON_SCALE_MONTHS = 0.4  # which months are neighbours, for the season
LOCAL_SCALE_MONTHS = 1.0  # and for this year's effect
NEIGHBOUR_CELL_WEIGHT = 0.3  # of each of the eight cells around, against 1 for the cell itself

# ---- Holes (raising/gaps.py) ----

USUAL_HOLE_RATE = 0.09  # share of chances that are holes, when no catch is missing
USUAL_HOLE_SLOPE = 0.45  # its rise from no catch missing to all of it missing
# How strongly a fleet's own two figures are drawn to those, in years' worth of effort.
HOLE_RATE_SHRINKAGE = 0.3
HOLE_SLOPE_SHRINKAGE = 0.01

# ---- The two accounts of missing effort (raising/gaps.py) ----

# Within reported cell-months, the weight of expected effort against 1 for reported effort. It
# evens out the luck of which vessels reported.
EXPECTED_WEIGHT_INSIDE = 0.5
BLOCK_SHARPNESS = 4  # a power; it confines a block to where this year is far below the usual
BLOCK_ODDS = 0.2  # against 1 for scattered gaps, as a missing ground or season is the rarer
BLOCK_DOUBT_POWER = 8  # how fast those odds fall as holes explain the gaps
MOST_EXPLAINED_BY_HOLES = 0.95  # share; under 1, so that a block is never ruled out
# Share of the year's mean catch rate, below which a cell's is not believed when its catch is
# turned into effort. One modelled near 0 would draw all of it.
LEAST_RELATIVE_RATE = 0.2

# ---- Raking (raising/calibration.py) ----

RAKING_RIDGE = 0.004  # the penalty on the tilt, which leaves about 1% of the catch mix unmatched
CATCH_MIX_EVIDENCE = 40  # between accounts, the missing catch's mix counts as a sample this large
MOST_RATE_MULTIPLE = 3.0  # times that raking may raise or lower the prior's mean catch rate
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

# ---- Errors (model/fleet_model.py, raising/raked.py, raising/intervals.py) ----

POSTERIOR_DRAWS = 60  # from each GAM; enough for a variance
PATTERN_POINTS = 60  # cell-months that stand for a year's effort in those draws
POOLED_SCATTER_STRATA = 10  # the fleet's usual scatter counts as this many of a year's own strata
UNSEEN_YEAR_SE = 0.3  # of the catch rate of a year that has no known catch
# Times the observed scatter. Rates are adjusted to the very strata that they are scored on, so
# new ones scatter more.
SCATTER_OPTIMISM = 1.4
MOST_SAMPLING_SE = 0.5  # the formula has no limit as the missing catch nears nothing
BLOCK_SE = 0.15  # of the catch rate in a ground or season that nobody reported this year
# The further the added effort's catch rate is from the reported effort's, the more rests on the
# model. This share of the log of their ratio counts as error.
EXTRAPOLATION_SHARE = 0.5
MOST_RATE_CONTRAST = 5  # times, either way: the limit on that ratio
MODELLED_CATCH_SE = 0.3  # of a catch that is modelled because the filed one is not believed
LEAST_CATCH_MULTIPLE = 0.01  # of Task II catch in a draw, to keep it positive
SHARED_BY_BORROWERS = 0.5  # share of their variance, since most borrow from the same few fleets
INTERVAL_DRAWS = 1000  # leaves 25 in each tail
