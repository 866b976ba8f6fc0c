"""Where borrowed effort goes.

    choice        tries the kinds of evidence in turn; start here
    catdis        the flag's catch in ICCAT's catch distribution
    from_task1    a flag with no record of its grounds: its own coast, or other fleets' grounds
      home_waters   each flag's coasts
    pattern       what each of these gives: a share of the effort for each cell and month
    sea           the cells of one region, and what is worked out about them only once

A flag's own Task II comes from `donors.py`, in the folder above.
"""
