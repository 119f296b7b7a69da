"""Digests that change whenever a sample's result could."""

from __future__ import annotations

import functools
import hashlib
from importlib import metadata
from pathlib import Path

import numpy as np

from bayesdiv._model.families import FAMILIES
from bayesdiv._samples.counts import Counts
from bayesdiv._survey.recipe import Recipe

_LIBRARIES = ("arviz", "numba", "numpy", "nutpie", "pymc", "scipy", "xarray")


def digest(*parts: object) -> str:
    """Digest values whose `repr` tells all about them, and arrays."""
    total = hashlib.sha256()
    for part in parts:
        if isinstance(part, np.ndarray):
            part = part.dtype.str, part.shape, hashlib.sha256(part.tobytes()).hexdigest()
        total.update(ascii(part).encode() + b"\n")
    return total.hexdigest()[:16]


@functools.cache
def software() -> str:
    """Digest the libraries' versions and our own source, which changes between releases too."""
    files = sorted(Path(__file__).parents[1].rglob("*.py"), key=Path.as_posix)
    return digest(*map(metadata.version, _LIBRARIES), *(file.read_bytes() for file in files))


def fingerprint(name: str, counts: Counts, recipe: Recipe) -> str:
    """Digest all that goes into a fit. A user's code counts by what it makes of this sample."""
    problem = recipe.problem(counts)
    options = recipe.options | {"cores": None}
    prior = None if options.pop("richness_prior") is None else problem.log_prior
    family: list[object] = [recipe.family]
    if type(recipe.family) not in FAMILIES.values():
        from bayesdiv._base.libraries import quietly
        from bayesdiv._model.graph import graph_of
        from bayesdiv._model.structure import graph_parts

        with quietly():
            model = graph_of(problem)
            family = [recipe.family.name, *model.named_vars]
            family += map(str, graph_parts([model.logp(), *model.deterministics]))
    sample = name, counts.times_seen, counts.clusters, counts.names
    return digest(software(), *sample, recipe.seed, options, prior, *family)
