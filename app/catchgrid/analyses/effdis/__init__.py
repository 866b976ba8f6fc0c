"""Total fishing effort by flag, cell and month, raised from Task II to Task I (Beare 2015).

The data flows through `read`, `prepare`, `raising` (which fits what is in `model`) and `results`;
`analysis.run` calls them in turn. `raising/__init__.py` says how missing effort is placed.

Internal: the public interface is `catchgrid effdis`, the analysis keys and the `pub` views.
"""
