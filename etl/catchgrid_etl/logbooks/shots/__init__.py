"""From the rows of a logbook, in one table or two, to shots and their catches."""
