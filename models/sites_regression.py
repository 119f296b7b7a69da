"""Several sites that share their community's shape, with richness regressed on a covariate.

Each site's N is summed out under a prior whose median depends on the covariate, so the slope
is that of the true richness, provided that the communities are lognormal. This shows how to put
several samples in one PyMC model; `bd.regress` is the ready-made way to regress.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import nutpie
import pymc as pm

import bayesdiv as bd

SLOPE = 0.4


@dataclass
class SiteShape:
    """A lognormal community whose spread is a variable of the enclosing model."""

    spread: Any
    name = "lognormal"

    def log_density(self, nodes: bd.Nodes) -> Any:
        return -0.5 * (nodes.centred / self.spread) ** 2


def build(samples: Sequence[bd.Counts], covariate: np.ndarray) -> pm.Model:
    with pm.Model() as model:
        intercept = pm.Normal("intercept", mu=5, sigma=2)
        slope = pm.Normal("slope", mu=0, sigma=1)
        scatter = pm.Gamma("scatter", alpha=4, beta=20)
        typical = pm.LogNormal("typical_spread", mu=0, sigma=0.5)
        variation = pm.HalfNormal("spread_variation", sigma=0.2)
        spreads = typical * pm.math.exp(variation * pm.Normal("site", shape=len(samples)))
        for site, counts in enumerate(samples):
            law = pm.LogNormal.dist(mu=intercept + slope * covariate[site], sigma=scatter)
            bd.build_model(
                counts,
                SiteShape(spreads[site]),
                richness_prior=lambda richness, law=law: pm.logp(law, richness),
                name=f"site{site}",
            )
    return model


def simulate(sites: int, seed: int) -> tuple[list[bd.Counts], np.ndarray]:
    """Richer sites get smaller samples, so that the observed species hide the slope."""
    rng, covariate = np.random.default_rng(seed), np.linspace(-1.5, 1.5, sites)
    richness = np.exp(5 + SLOPE * covariate + rng.normal(0, 0.1, sites)).round().astype(int)
    samples = []
    for species, value in zip(richness, covariate, strict=True):
        weights = rng.lognormal(0, 1.2, species)
        size = round(700 * np.exp(-0.6 * value))
        samples.append(bd.Counts.from_abundances(rng.multinomial(size, weights / weights.sum())))
    return samples, covariate


def main(sites: int = 6, draws: int = 1000) -> Any:
    """Return the posterior for simulated sites."""
    compiled = nutpie.compile_pymc_model(build(*simulate(sites, seed=1)))
    trace = nutpie.sample(
        compiled, draws=draws, chains=4, seed=1, target_accept=0.95, progress_bar=False
    )
    return trace.posterior


if __name__ == "__main__":
    # nutpie compiles with Numba, so PyTensor's advice on its own C backend does not apply.
    warnings.filterwarnings("ignore", module="pytensor")
    low, median, high = np.quantile(main()["slope"], [0.025, 0.5, 0.975])
    print(f"slope of log richness: {median:.2f} (95% interval {low:.2f} to {high:.2f})")
    print(f"simulated with: {SLOPE}")
