"""Sample a PyMC model: the path of a user's own family, and of an extended model."""

from __future__ import annotations

from typing import Any

import numpy as np
import xarray as xr

from bayesdiv._base.libraries import nutpie, quietly
from bayesdiv._model.families import Dirichlet
from bayesdiv._model.graph import graph_of, pytensor
from bayesdiv._model.priors import Prior
from bayesdiv._model.problem import Problem
from bayesdiv._posterior.abundance import Abundance, GammaAbundance, TabulatedAbundance
from bayesdiv._posterior.compile_once import compile_once
from bayesdiv._posterior.sampler import Target


def graph_target(problem: Problem, extended: Any = None) -> Target:
    """Compile the problem's model, or a user's extension of it."""
    model = graph_of(problem) if extended is None else extended
    nodes = problem.quadrature.nodes.size
    inner = {"offset", "log_density", "expected_richness"}
    names = [v.name for v in (*model.free_RVs, *model.deterministics) if v.name not in inner]

    def read(draws: xr.Dataset) -> tuple[xr.Dataset, Abundance]:
        if not problem.closed_form:
            table = draws["log_density"].values[..., :nodes].reshape(-1, nodes)
            return draws[names], TabulatedAbundance.of(problem.quadrature, table)
        mean = np.exp(draws["location"].values.ravel())
        assert isinstance(problem.family, Dirichlet)
        prior = problem.family.concentration
        free = isinstance(prior, Prior)
        shape = draws["concentration"].values.ravel() if free else np.full(mean.size, prior)
        return draws[names], GammaAbundance(shape, shape / mean)

    # Numba compiles the density. A C compiler would only be used for set-up code that runs once.
    with quietly(), pytensor.config.change_flags(cxx=""):
        if extended is None:
            return Target(compile_once(model, nodes), read)
        return Target(nutpie.compile_pymc_model(model), read)
