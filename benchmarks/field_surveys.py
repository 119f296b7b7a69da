"""Whole surveys whose diversity is known: a row per unit, a column per species."""

import numpy as np

import bayesdiv as bd

KINDS = "random", "clumped", "habitats", "gradient", "unequal", "swarms", "trees"


def survey(kind: str, rng: np.random.Generator, units: int = 300) -> np.ndarray:
    """Simulate a survey of this kind. `trees` is the real one of Barro Colorado Island."""
    if kind == "trees":
        return bd.read_table(bd.example("bci-plots")).units()["pooled"].matrix.toarray()
    species = int(rng.choice([40, 100, 250]))
    shape = rng.choice(["lognormal", "zipf", "dirichlet"])
    if shape == "lognormal":
        levels = rng.lognormal(0, rng.uniform(1.2, 2.2), species)
    elif shape == "zipf":
        levels = (np.arange(1, species + 1) + rng.uniform(0, 3)) ** -rng.uniform(1, 1.7)
    else:
        levels = rng.gamma(rng.uniform(0.25, 0.8), size=species)
    size, local = (units, species), np.ones((units, species))
    if kind == "clumped":
        k = rng.lognormal(-1, 0.8, species)
        local = rng.gamma(k, 1 / k, size)
    elif kind == "habitats":
        habitat = rng.choice(4, units, p=[0.5, 0.3, 0.15, 0.05])
        local = rng.lognormal(0, 1.5, (4, species))[habitat] * rng.gamma(2, 1 / 2, size)
    elif kind == "gradient":
        distance = rng.random((units, 1)) - rng.uniform(-0.1, 1.1, species)
        local = np.exp(-0.5 * (distance / rng.uniform(0.06, 0.3, species)) ** 2)
        local *= rng.gamma(2, 1 / 2, size)
    elif kind == "unequal":
        local = rng.lognormal(0, 1, (units, 1)) * rng.gamma(1, 1, size)
    elif kind == "swarms":
        local = rng.lognormal(0, rng.uniform(1, 2, species), size)
    means = levels * local / local.mean(axis=0)
    whole = rng.poisson(means * species * rng.lognormal(0, 0.7) / levels.sum())
    return whole[:, whole.any(axis=0)]
