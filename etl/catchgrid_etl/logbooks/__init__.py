"""Loading logbooks, market sales and TACs. Internal: the interface is `catchgrid load`.

A file goes through these steps:

    fields, maps/              which of its columns holds what; starter/ guesses, if it must
    reading/                   its cells, as one frame in our names and units
    timing, shots/             its dates, positions and shots, brought to one convention
    slices, replacement        which earlier records it takes the place of
    logbook, market, summary   the steps above in order, the storing of the rows, and their totals

Readers of the database see a finding's `detail` and `mend`. So whatever is taken from the file,
be it a header, a name or a number, goes in `quoted`, which for a logbook only analysts see.
"""
