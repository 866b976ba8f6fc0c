"""From reported effort to total effort.

Task I has a fleet's whole catch in a year. Task II has effort and catch by cell and month, but
for only part of the fishing. The catch that Task II lacks was taken by effort that nobody
reported, and this folder says how much that was and where.

    all_fleets    sends each fleet to one_fleet, then has the years that are left borrowed
    one_fleet     fits the fleet's models, and decides which years they can raise
    raked         the default method for such a year; start here
      gaps          where the missing effort may be, before its catch has had a say
      calibration   bends that to the species that are missing, and scales it to their weight
      rate_error    how unsure the catch rate of that effort is
    beare2015     the other method, which only scales up the reported cell-months
    borrowing     a year with too little Task II takes a catch rate and places from others
      donors        who lends them
      placing/      where that effort goes
    doubted_effort  puts back the filed effort that screening did not believe
    intervals     the error of all this

The fleet's catch rates are in `model/catch_rates.py`, its map of usual effort in
`model/usual_effort.py`, and the tuned numbers in `model/tuning.py` and `borrowing_tuning.py`.
"""
