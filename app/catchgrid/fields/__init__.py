"""Gaussian random fields in space and time, added to a regression of `catchgrid.gam`.

    link(mean) = offset + terms + spatial(place) + yearly(place, year)

The fields are Matérn, held at the knots of a mesh (Lindgren, Rue & Lindström 2011), and integrated
out by the Laplace approximation. docs/fields-method.md has the equations. From the bottom up:

    sphere, knots, mesh   positions -> triangles
    matern, prior         triangles and parameters -> the precision of the fields
    likelihood, design    the records' side of the model
    hessian               the block algebra
    laplace, search       the marginal likelihood, and its maximum
    posterior, fitting    the fit and its uncertainty
    holdout, surface      held-out likelihood; densities and totals

Only the names below are public.
"""

from catchgrid.fields.fitting import FieldFit, fit
from catchgrid.fields.limits import FieldError, check_memory
from catchgrid.fields.mesh import Mesh, Points
from catchgrid.fields.prior import Spatiotemporal
from catchgrid.fields.sphere import distance_km
from catchgrid.fields.surface import PartRows, Surface, Totals

__all__ = [
    "FieldError",
    "FieldFit",
    "Mesh",
    "PartRows",
    "Points",
    "Spatiotemporal",
    "Surface",
    "Totals",
    "check_memory",
    "distance_km",
    "fit",
]
