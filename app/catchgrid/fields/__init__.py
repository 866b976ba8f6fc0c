"""Gaussian random fields in space and time, added to a regression of `catchgrid.gam`.

    link(mean) = offset + terms + spatial(place) + yearly(place, year)

The fields are Matérn, held at the knots of a mesh (Lindgren, Rue & Lindström 2011), and integrated
out by the Laplace approximation. docs/methods/fields-method.md has the equations.
From the bottom up:

    geometry/     positions -> triangles -> the precision of a field
    estimation/   the marginal likelihood, and its maximum
    regression    a `gam.Model` taken apart, and put together again
    posterior     the uncertainty of the fields and the coefficients
    holdout       the likelihood of records that a fit has not seen
    fitting       one fit from start to finish
    choice        the fleet's choice of place
    surface       densities, totals and their errors

Only the names below are public.
"""

from catchgrid.fields.choice import choice_of_place
from catchgrid.fields.estimation.prior import Spatiotemporal
from catchgrid.fields.fitting import FieldFit, fit
from catchgrid.fields.geometry.mesh import Mesh, Points
from catchgrid.fields.geometry.sphere import distance_km
from catchgrid.fields.limits import FieldError, check_memory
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
    "choice_of_place",
    "distance_km",
    "fit",
]
