"""Run NUTS, and try harder until the draws pass their checks."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from bayesdiv._base.libraries import groups_of, low_rank_options, nutpie, quietly
from bayesdiv._model.problem import Problem
from bayesdiv._posterior.abundance import Abundance, log_missed
from bayesdiv._posterior.by_design import communities_of
from bayesdiv._posterior.communities import Communities
from bayesdiv._posterior.convergence import MIN_ESS, diagnose, faults
from bayesdiv._posterior.streams import Stream, stream


class _Effort(NamedTuple):
    tuning: int
    thinning: int
    target_accept: float


_EFFORTS = (_Effort(1, 1, 0.9), _Effort(2, 4, 0.96), _Effort(4, 12, 0.99))

# nutpie's names for the sampler statistics, and ArviZ's.
_STATISTICS = {
    "diverging": "diverging",
    "energy": "energy",
    "logp": "lp",
    "n_steps": "n_steps",
    "depth": "tree_depth",
    "step_size": "step_size",
    "mean_tree_accept": "acceptance_rate",
}


@dataclass(frozen=True)
class Settings:
    draws: int
    tune: int
    chains: int
    cores: int | None
    seed: int
    progress: bool


class Target(NamedTuple):
    """A model compiled for nutpie, and how to read its draws as parameters and abundances."""

    compiled: Any
    read: Callable[[xr.Dataset], tuple[xr.Dataset, Abundance]]


class Draws(NamedTuple):
    posterior: xr.Dataset
    statistics: xr.Dataset
    communities: Communities
    diagnostics: pd.DataFrame
    faults: list[str]


def sample(problem: Problem, target: Target, settings: Settings, orders: Sequence[float]) -> Draws:
    """Return the draws of the first effort that passes, or of the last."""
    # Too few draws cannot reach the limits however well the chains mix.
    efforts = _EFFORTS if settings.chains * settings.draws >= 2 * MIN_ESS else _EFFORTS[:1]
    for attempt, effort in enumerate(efforts):
        raw, statistics, divergent = _run(target, settings, effort, attempt)
        parameters, abundance = target.read(raw)
        diagnostics = diagnose(parameters)
        if effort is not efforts[-1] and faults(diagnostics, divergent):
            continue
        rng = stream(settings.seed, Stream.RICHNESS)
        missed = log_missed(abundance, problem.min_count)
        unseen = problem.grid.draw_unseen(problem.log_prior, missed, rng)
        communities = communities_of(problem, abundance, unseen, settings.seed)
        quantities = _quantities(communities, orders, settings.chains)
        # The other quantities rise with these, and the diagnostics are based on ranks.
        distinct = quantities[["richness", "renyi", "coverage"]].drop_sel(q=0)
        diagnostics = pd.concat([diagnose(distinct), diagnostics])
        if not faults(diagnostics, divergent):
            break
    statistics.attrs = {"inference_library": "nutpie", "attempts": attempt + 1}
    if problem.total is not None:
        quantities["unseen_anywhere"] = ("chain", "draw"), unseen.reshape(settings.chains, -1)
    posterior = quantities.merge(parameters).assign_coords(statistics.coords)
    return Draws(posterior, statistics, communities, diagnostics, faults(diagnostics, divergent))


def _run(
    target: Target, settings: Settings, effort: _Effort, attempt: int
) -> tuple[xr.Dataset, xr.Dataset, float]:
    """Return the thinned draws and statistics, and the share of divergences."""
    with quietly():
        # nutpie's blocking call would answer Ctrl-C with half a trace.
        running = nutpie.sample(
            target.compiled,
            draws=settings.draws * effort.thinning,
            tune=settings.tune * effort.tuning,
            chains=settings.chains,
            cores=settings.cores,
            seed=int(stream(settings.seed, Stream.SAMPLER, attempt).integers(2**63)),
            target_accept=effort.target_accept,
            save_warmup=False,
            progress_bar=settings.progress and sys.stderr.isatty(),
            blocking=False,
            **low_rank_options(),
        )
        try:
            groups = groups_of(running.wait())
        except KeyboardInterrupt:
            running.cancel()
            raise
    every = groups["sample_stats"][list(_STATISTICS)].rename(_STATISTICS)
    draws, statistics = (
        data.isel(draw=slice(None, None, effort.thinning))
        .assign_coords(draw=np.arange(settings.draws))
        .drop_attrs()
        .copy(deep=True)
        for data in (groups["posterior"], every)
    )
    return draws, statistics, max(float(data["diverging"].mean()) for data in (every, statistics))


def _quantities(communities: Communities, orders: Sequence[float], chains: int) -> xr.Dataset:
    columns = [
        np.column_stack([block.coverage(), block.renyi(orders), block.total(block.species)])
        for block in communities.blocks()
    ]
    table = np.concatenate(columns).reshape(chains, -1, len(orders) + 2)
    richness = table[..., -1].astype(np.int64)
    unseen = richness - communities.trusted.observed_species
    # Entropies cannot rise with q, and rounding must not make them.
    renyi = np.minimum.accumulate(table[..., 1:-1], axis=-1)
    hill = np.minimum(np.exp(renyi), richness[..., None])
    hill[..., orders.index(0)] = richness
    each, along = ("chain", "draw"), ("chain", "draw", "q")
    variables = {
        "richness": (each, richness),
        "unseen": (each, unseen),
        "shannon": (each, renyi[..., orders.index(1)], {"units": "nats"}),
        "coverage": (each, table[..., 0]),
        "renyi": (along, renyi, {"units": "nats"}),
        "hill": (along, hill),
    }
    return xr.Dataset(variables, {"q": list(orders)})
