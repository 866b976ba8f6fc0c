"""The targeting mixture of Bravington & Foster (2015).

`analysis` runs the stages in order: `read` and `read_drivers`, `prepare`, `fitting` of the `model`,
and `results`. Everything here is internal: use it through analysis files of kind `targeting`.
"""
