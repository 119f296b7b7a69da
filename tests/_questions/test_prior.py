import numpy as np
import pytest
from scipy import special

import bayesdiv as bd


@pytest.mark.parametrize("concentration", [0.05, 1.0])
def test_the_dirichlet_has_its_known_mean_entropy(concentration):
    drawn = bd.prior_predictive(bd.Dirichlet(concentration), richness=40, draws=300, seed=1)
    entropies = drawn.prior["shannon"].values
    exact = special.digamma(40 * concentration + 1) - special.digamma(concentration + 1)
    assert entropies.mean() == pytest.approx(exact, abs=4 * entropies.std() / np.sqrt(300))


def test_one_level_is_the_even_community():
    drawn = bd.prior_predictive(bd.Levels(1), richness=100, sample_size=100, draws=300, seed=1)
    assert drawn.prior["hill2"].values == pytest.approx(100)
    seen = drawn.prior_predictive["observed_species"].values
    assert seen.mean() == pytest.approx(100 * (1 - 0.99**100), abs=4 * seen.std() / np.sqrt(300))


def test_the_default_draws_ordered_communities():
    probability = bd.prior_predictive(draws=40, seed=1).prior["probability"].values
    assert probability.sum(axis=-1) == pytest.approx(1)
    assert (np.diff(probability) <= 0).all()
