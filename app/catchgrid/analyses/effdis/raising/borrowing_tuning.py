"""The tuned numbers of borrowing, each with its unit and its reason.

docs/methods/effdis-tuning.md says what each is worth. After a change, run
benchmarks.effdis.borrowing and benchmarks.effdis.official. None was chosen on USA, MEX, MAR,
VEN or NAM, which are kept for scoring.

An "SE" is the standard error of a natural logarithm, so 0.1 is about 10%. A "scale" is the
distance over which a weight falls by a factor of e.
"""

# ---- Who lends (donors.py) ----

MOST_OWN_YEARS_APART = 20  # beyond this, a flag's own records say no more than other fleets' do
SCALE_YEARS = 2.0  # grounds and targets change within a few years
MIX_SCALE = 0.1  # share of the catch that is of other species than the borrower's
DOUBT_SCALE_SE = 0.1  # of a donor's rate, from its unit factors and mean weights
MOST_EXTRA_SE = 0.5  # over the surest donor's: that of a factor taken from other flags
AMPLE_STRATA = 100  # a few strata make a noisy donor, but beyond this size is no merit
MOST_DONORS = 30  # fleet-years; more would add only time

# ---- The error of a lent rate (donors.py) ----

OWN_YEARS_SE = 0.25  # the least of a rate borrowed from the flag's other years
OTHER_FLEETS_SE = 0.6  # and from other fleets: a factor of about three, at 95%
YEARLY_DRIFT_SE = 0.1  # of a year's step in a catch rate, taken as a random walk

# ---- Places (placing/) ----

COASTAL_RANGE_KM = 150.0  # the scale of a small fleet's distance from its coast
SMALL_FLEET_T = 1000.0  # a year; a fleet that catches more ranges further
RANGE_POWER = 0.25  # of its catch; a fleet 16 times as large goes twice as far
LEAST_HOME_SHARE = 0.6  # of Task I in areas that reach the flag's coast, for a fleet to be coastal

# These four follow from what they are for, and were not tuned.
HOME_REACH_KM = 400.0  # from a 5° cell's centre to its corner: a nearer cell may touch the coast
WHOLE_YEAR_SHARE = 0.5  # of Task I, for a year's CATDIS or Task II to stand for the whole year
LEAST_INSIDE_BOUNDS = 0.05  # share; with less inside, a pattern says nothing of the user's bounds
MOST_GUESSED_CELL_MONTHS = 300  # in a fleet's year; a guess does not merit more rows of the grid
