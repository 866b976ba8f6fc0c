"""The mixture model of Bravington & Foster (2015, appendix B), with exact derivatives.

Each shot is of one of a few unrecorded targeting types. Read the modules in this order:

    shots, parameters   the data, and the unknowns
    shares              two helpers for shares that are held as logarithms
    catches             what a shot of each type catches
    tweedie, delta      the distributions that those catches may have
    quota, choice       what each depth and type would earn, and so how likely it is to be chosen
    mixture             the two joined, for one batch of shots
    penalties           the priors
    likelihood          the sum over all shots, which `fitting` maximises
    curvature           its second derivatives, and their inverse

Throughout, a "gradient" is a first derivative, and "information" is minus a second derivative of
the log-likelihood. `by_x` is a derivative by x. Shapes are written as [axis, axis]. In `einsum`,
g is the type, s the species, n the shot, j the option, p a shared parameter, and a and b are a
vessel's own parameters.
"""
