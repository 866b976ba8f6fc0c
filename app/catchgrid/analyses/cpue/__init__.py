"""CPUE standardisation: select records, fit, make an index, diagnose it.

The analysis file and the `pub.cpue_*` views are the interface; every module here is internal.
"""
