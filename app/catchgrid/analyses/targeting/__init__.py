"""The targeting mixture of Bravington & Foster (2015) and its market models.

Everything here is internal: use it through analysis files of kind `targeting` and `market`.
"""
