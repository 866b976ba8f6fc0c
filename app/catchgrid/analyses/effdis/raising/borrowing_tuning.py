"""The tuned numbers of borrowing, each with its unit and its reason."""

MOST_OWN_YEARS_APART = 10  # beyond this, a flag's own records count as any other fleet's
OWN_SCALE_YEARS = 2.0  # among a flag's own years, the nearest matter most
OTHERS_SCALE_YEARS = 5.0  # among other fleets, a like catch matters more than a near year
MIX_SCALE = 0.1  # share of the catch that is of other species than the borrower's
AMPLE_STRATA = 100  # a few strata make a noisy donor, but beyond this size is no merit
AMPLE_KG = 50_000  # and likewise a few fish
DOUBTFUL_SE = 0.25  # a donor whose rate is this unsure, from conversions, has half the weight
DOUBT_POWER = 6  # and one that is less sure soon counts for nothing
MOST_DONORS = 30  # fleet-years; more would add only time
LEAST_DONOR_WEIGHT = 0.01  # share of the best donor's, below which one only scatters the pattern
REGION_WEIGHT = 0.02  # of the whole region's pattern, which serves where the lenders have none
LENT_RATE_SHRINKAGE = 3  # in cell-months of the lenders' effort, for a cell's lent catch rates
LEAST_INSIDE_BOUNDS = 0.05  # share; with less inside, a lent pattern says nothing of the bounds

OWN_YEARS_SE = 0.25  # the least of a rate borrowed from the flag's other years
OTHER_FLEETS_SE = 0.6  # and from other fleets: a factor of about three, at 95%
YEARLY_DRIFT_SE = 0.1  # of a year's step in a catch rate, taken as a random walk
