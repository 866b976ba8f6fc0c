"""CPUE standardisation: select records, fit, make an index, diagnose it.

`analysis` reads from the database and calls `pipeline`, which goes through the folders in turn:
`prepare` chooses the records and terms, `model` fits them and makes the index, and `results`
checks it and lays out the tables. `report` draws what was published.

The analysis file and the `pub.cpue_*` views are the interface; every module here is internal.
"""
