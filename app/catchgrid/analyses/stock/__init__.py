"""The age-structured operating model of CCSBT (2009): conditioning, grid and projections.

Everything in this package is internal. The public parts are the keys of `kind = "stock"` and the
`pub.stock_*` views.
"""
