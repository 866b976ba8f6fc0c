"""A small fishery on a square of degrees, and fits to it."""

import numpy as np
import pandas as pd

from catchgrid import fields, gam

YEARS = 4


def fishery(family="poisson", rows=300, seed=0, spatial=1.0, yearly=0.7):
    """Give records whose mean is a year's level, a curve of depth, a vessel and two wavy fields."""
    rng = np.random.default_rng(seed)
    data = pd.DataFrame(
        {
            "lon": rng.uniform(0, 3, rows),
            "lat": rng.uniform(0, 3, rows),
            "year": rng.integers(YEARS, size=rows),
            "depth": rng.uniform(-2, 2, rows),
            "vessel": rng.integers(8, size=rows),
            "weight": rng.integers(1, 4, rows).astype(float),
        }
    )
    lon, lat, year = data["lon"], data["lat"], data["year"]
    eta = 0.5 - 0.1 * year + 0.6 * np.sin(2 * data["depth"]) + rng.normal(0, 0.4, 8)[data["vessel"]]
    eta += spatial * np.sin(2 * lon) * np.cos(2 * lat) + yearly * np.sin(2 * (lon + lat) + year)
    mean = np.exp(eta)
    draw = {
        "gaussian": lambda: rng.normal(eta, 0.5),
        "binomial": lambda: rng.binomial(1, mean / (1 + mean)),
        "poisson": lambda: rng.poisson(mean),
        "negative-binomial": lambda: rng.poisson(mean * rng.gamma(3, 1 / 3, rows)),
        "gamma": lambda: rng.gamma(3, mean / 3),
        "tweedie": lambda: rng.gamma(rng.poisson(2 * mean**0.5), mean**0.5 / 2),
    }
    return data.assign(y=draw[family]())


def mesh_of(data, knots=24):
    return fields.Mesh.around(data["lon"], data["lat"], knots)


def fit(data, terms, family="poisson", mesh=None, weights=None, **options):
    mesh = mesh or mesh_of(data)
    model = gam.fit(f"y ~ {terms}", data, family, weights=weights)
    points = mesh.locate(data["lon"], data["lat"])
    return fields.fit(model, data, points, data["year"], YEARS, **options)
