"""The paper's equation at work: the ranks r as an explicit ordered-Dirichlet variable.

    r | N ~ sorted Dirichlet(1, ..., 1),   k_i ~ Poisson(⟨k_i⟩),   ⟨k_i⟩ = Σ_j Binomial(i; M, r_j)

With independent Exponential(1) gaps e, the sums e_j / j + ... + e_N / N are N sorted exponentials
(Rényi's representation), and so, normalised, exactly an ordered Dirichlet. One vector of gaps
serves every N, which lets N be summed over a grid. Sorting unordered weights instead would give
the posterior N! modes, and PyMC's `ordered` transform on a Dirichlet orders only N - 1 components.

The cost grows with the square of the largest N, so this suits small communities.
"""

from typing import Any

import numpy as np
import nutpie
import pymc as pm
import pytensor.tensor as pt
from scipy import special

import bayesdiv as bd


def ordered_dirichlet(grid: np.ndarray) -> Any:
    """Declare r in the enclosing model: a row for each N in `grid`, zero past rank N."""
    rank = np.arange(1, grid[-1] + 1)
    gaps = pm.Exponential("gaps", lam=1, shape=rank.size)
    steps = (gaps / rank) * (rank <= grid[:, None])
    weights = pt.cumsum(steps[:, ::-1], axis=1)[:, ::-1]
    return pm.Deterministic("ranks", weights / weights.sum(axis=1, keepdims=True))


def build(counts: bd.Counts, grid: np.ndarray) -> pm.Model:
    """The model over the species numbers in `grid`, which rise in equal steps, with prior 1/N."""
    size, times = counts.sample_size, counts.times_seen.astype(float)
    present = np.arange(grid[-1]) < grid[:, None]
    log_choose = -np.log(size + 1) - special.betaln(times + 1, size - times + 1)
    with pm.Model() as model:
        r = pt.switch(present, ordered_dirichlet(grid), 0.5)
        log_r, log_rest = pt.log(r)[..., None], pt.log1p(-r)[..., None]
        binomial = pt.exp(log_choose + times * log_r + (size - times) * log_rest)
        expected = (binomial * present[..., None]).sum(axis=1)
        # The Poisson terms of every i ≥ 1, with k_i = 0 too, hold Σ ⟨k_i⟩ = N - ⟨k_0⟩.
        seen = ((1 - pt.exp(size * log_rest[..., 0])) * present).sum(axis=1)
        terms = (counts.clusters * pt.log(expected + 1e-300)).sum(axis=1) - seen - np.log(grid)
        total = pt.logsumexp(terms)
        pm.Potential("cluster_counts", total)
        pm.Deterministic("richness_probability", pt.exp(terms - total))
    return model


def sample(counts: bd.Counts, grid: np.ndarray, draws: int = 500) -> dict[str, np.ndarray]:
    """Return draws of N, of r and of the entropy, along chain and draw."""
    start = bd.minimise(counts, max_species=int(grid[-1])).probabilities
    gaps = np.ones(grid[-1])
    # The minimiser's r has ties, and gaps must be positive.
    gaps[: start.size] = 0.3 - start.size * np.arange(1, start.size + 1) * np.diff(start, append=0)
    compiled = nutpie.compile_pymc_model(build(counts, grid), initial_points={"gaps": gaps})
    posterior = nutpie.sample(compiled, draws=draws, chains=4, seed=1, progress_bar=False).posterior
    chances = posterior["richness_probability"].values
    row = np.random.default_rng(1).multinomial(1, chances / chances.sum(-1, keepdims=True))
    ranks = np.einsum("cdn,cdnj->cdj", row, posterior["ranks"].values)
    return {"richness": row @ grid, "ranks": ranks, "shannon": special.entr(ranks).sum(axis=-1)}


def compare(name: str, counts: bd.Counts, grid: np.ndarray) -> None:
    """Print this model's intervals beside those of the collapsed model, under the same priors."""
    collapsed = bd.fit(
        counts,
        bd.Dirichlet(concentration=1),
        max_species=int(grid[-1]),
        richness_prior=lambda n: np.where(np.isin(n, grid), -np.log(n), -np.inf),
        seed=1,
        progress=False,
    )
    for model, draws in (
        ("explicit", sample(counts, grid)),
        ("collapsed", collapsed.idata.posterior),
    ):
        for quantity in ("richness", "shannon"):
            low, median, high = np.quantile(draws[quantity], [0.025, 0.5, 0.975])
            print(f"{name:12} {model:10} {quantity:9} {median:7.4g}  ({low:.4g} to {high:.4g})")


if __name__ == "__main__":
    compare("spiders", bd.example("spiders")["girdled"], np.arange(26, 46))
    steps = bd.theory.sample(bd.theory.three_steps(), 2000, seed=1)
    compare("three steps", steps, np.arange(steps.observed_species, 125, 2))
