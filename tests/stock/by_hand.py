"""Attachment 6 of CCSBT (2009), equation by equation in plain loops, sharing no product code.

It knows the small stock only: Surface fishes in season 1 and Longline in season 2.
"""

from math import exp, log

import numpy as np

A = 12
MATURE_AT = 5
SEASON = {"Longline": 2, "Surface": 1}


def natural_mortality(m1, m4, m10, m30):
    """The small stock's knots are at ages 1, 3, 6, 9 and 12."""
    return [
        *(m1, m1, (m1 + m4) / 2),
        *(m4 + (m10 - m4) * step / 3 for step in range(3)),
        *[m10] * 3,
        *(m10 + (m30 - m10) * step / 3 for step in range(4)),
    ]


def weights_t(growth, season):
    rows = growth[growth["season"] == season].sort_values("age")
    return [1.5e-5 * length**3 / 1000 for length in rows["length_cm"]]


def population(inputs, m, selectivity, b0_by_year, h, tau, sigma, nu=1e-12, kappa=1):
    """Numbers by year, spawning biomass, and catch at age by (fishery, year's position)."""
    w = {season: weights_t(inputs.growth, season) for season in (1, 2)}
    catch = inputs.catch.set_index(["fishery", "year"])["tonnes"]
    output = [
        (a >= MATURE_AT) * w[1][a] ** kappa / w[1][MATURE_AT] ** (kappa - 1) for a in range(A + 1)
    ]
    alive = [exp(-sum(m[:a])) for a in range(A + 1)]
    alive[A] /= 1 - exp(-m[A])
    per_recruit = np.dot(alive, output)
    numbers, caught = [[b0_by_year[0] / per_recruit * share for share in alive]], {}
    for y, year in enumerate(sorted(set(inputs.catch["year"]))):
        n = numbers[-1]
        for fishery in ("Surface", "Longline"):
            s, weight = selectivity[fishery][y], w[SEASON[fishery]]
            f = catch[fishery, year] / sum(weight[a] * s[a] * n[a] for a in range(A + 1))
            caught[fishery, y] = [s[a] * f * n[a] for a in range(A + 1)]
            n = [n[a] * (1 - s[a] * f) * exp(-m[a] / 2) for a in range(A + 1)]
        n = [0, *n[: A - 1], n[A - 1] + n[A]]
        spawning, b0 = np.dot(n, output), b0_by_year[y + 1]
        alpha, beta = 4 * h * b0 / per_recruit / (5 * h - 1), b0 * (1 - h) / (5 * h - 1)
        n[0] = alpha * spawning / (beta + spawning) * exp(tau[y] - 0.5 * sigma**2)
        n[0] *= 1 - exp(log(0.5) * spawning / (nu * b0))
        numbers.append(n)
    return np.array(numbers), np.dot(numbers, output), caught


def curvature(curves, first, last, sd, order=3, power=0):
    total = 0
    for s in curves:
        x = [value**power if power else log(value) for value in s[first : last + 1]]
        for a in range(len(x) - order):
            second = x[a + 2] - 2 * x[a + 1] + x[a]
            third = x[a + 3] - 3 * x[a + 2] + 3 * x[a + 1] - x[a] if order == 3 else None
            total += (second if order == 2 else third) ** 2 / (2 * sd**2)
    return total
