"""Total fishing effort by flag, cell and month, raised from Task II to Task I (Beare 2015).

Internal: the public interface is `catchgrid effdis`, the analysis keys and the `pub` views.
"""
