import numpy as np
import pytest
from scipy import stats

import bayesdiv as bd
from bayesdiv import theory

RANKS = np.arange(1, 61)
QUANTILES = (60.5 - RANKS) / 60


@pytest.mark.parametrize(
    ("community", "weights"),
    [
        (theory.even(60), np.ones(60)),
        (theory.three_steps(60), np.repeat([5, 2, 1], 20)),
        (theory.exponential(60, 0.05), np.exp(-0.05 * RANKS)),
        (theory.geometric(60, 0.2), stats.geom.pmf(RANKS, 0.2)),
        (theory.lognormal(60, 1.5), stats.lognorm.ppf(QUANTILES, 1.5)),
        (theory.log_series(60, 0.95), stats.logser.ppf(QUANTILES, 0.95)),
        (theory.zipf(60, 1.2), stats.zipfian.pmf(RANKS, 1.2, 60)),
        (theory.zipf_mandelbrot(60), 1 / (RANKS + 10)),
    ],
)
def test_communities_have_their_shapes(community, weights):
    np.testing.assert_allclose(community, weights / weights.sum(), rtol=1e-12)


def test_broken_stick_is_the_mean_ordered_dirichlet():
    draws = np.array([theory.dirichlet(6, seed=seed) for seed in range(2000)])
    assert np.all(np.abs(draws.mean(axis=0) - theory.broken_stick(6)) < 4 * stats.sem(draws))


def test_samples_are_seeded_and_show_the_expected_species():
    community = theory.zipf(200)
    assert theory.sample(community, 300, seed=1) == theory.sample(community, 300, seed=1)
    seen = [theory.sample(community, 300, seed=seed).observed_species for seed in range(300)]
    assert abs(np.mean(seen) - theory.expected_species(community, 300)) < 4 * stats.sem(seen)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: theory.three_steps(100), "divisible by 3"),
        (lambda: theory.even(0), "richness"),
        (lambda: theory.zipf(10**9), "too many"),
        (lambda: theory.zipf(5, -1), "exponent"),
        (lambda: theory.log_series(5, 1 - 1e-9), "0.999999"),
        (lambda: theory.dirichlet(5, 0), "concentration"),
        (lambda: theory.sample(5, 10, seed=-1), "seed"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(bd.InputError, match=cause):
        call()
