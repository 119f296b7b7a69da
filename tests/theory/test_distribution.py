import math

import numpy as np
import pytest
from scipy import stats

import bayesdiv as bd
from bayesdiv import theory
from bayesdiv.theory._distribution import _by_fourier_integral


@pytest.mark.parametrize(("richness", "size"), [(1, 3), (2, 1), (2, 8), (3, 6), (4, 5), (6, 3)])
def test_distribution_matches_enumeration(every_sample, richness, size):
    exact = np.zeros((size + 2, richness + 1))
    for counts, chance in every_sample([1 / richness] * richness, size):
        exact[np.arange(size + 2), np.bincount(counts, minlength=size + 2)] += chance
    for times, row in enumerate(exact):
        found = theory.cluster_distribution(richness, size, times)
        np.testing.assert_allclose(found[np.arange(richness + 1)], row, rtol=1e-12)


def test_far_tail_has_no_cancellation_error():
    # All 200 individuals belong to one species, or to 200 different ones.
    found = theory.cluster_distribution(200, 200, 0)
    assert found[0] == math.factorial(200) / 200**200
    assert theory.cluster_distribution(100, 100, 0)[99] == 1 / 100**99
    assert found.values.min() >= 0


@pytest.mark.parametrize(
    ("richness", "size", "times"),
    [(200, 900, 0), (200, 900, 4), (300, 80, 0), (300, 80, 1), (10**12, 50, 1), (2, 3000, 1500)],
)
def test_fourier_integral_agrees_with_whole_numbers(richness, size, times):
    exact = theory.cluster_distribution(richness, size, times)
    found = _by_fourier_integral(richness, size, times, len(exact) - 1)
    np.testing.assert_allclose(found[exact.indices], exact.values, rtol=0, atol=1e-15 * size)


@pytest.mark.parametrize(
    ("richness", "size", "times"),
    [(1000, 10**9, 10**6), (10**9, 10**9, 1), (10**6, 10**9, 0), (10**4, 10**5, 0)],
)
def test_mean_of_a_large_sample_is_the_expected_cluster(richness, size, times):
    found = theory.cluster_distribution(richness, size, times)
    mean = richness * stats.binom.pmf(times, size, 1 / richness)
    assert found.indices @ found.values == pytest.approx(mean, rel=1e-7)


@pytest.mark.parametrize(("times", "k"), [(0, 10**12 - 10**6), (1, 10**6), (2, 0)])
def test_sparse_sample_solves_the_birthday_problem(times, k):
    no_repeat = math.exp(np.log1p(-np.arange(10**6) / 10**12).sum())
    # A species seen three times, which k_2 does not notice, has a chance of 2e-7.
    found = theory.cluster_distribution(10**12, 10**6, times)[k]
    assert found == pytest.approx(no_repeat, abs=2e-7 if times == 2 else 1e-9)


@pytest.mark.parametrize("arguments", [(0, 5, 1), (5, -1, 1), (5, 5, 0.5), (5, 10**12, 1)])
def test_bad_input_is_refused(arguments):
    with pytest.raises(bd.InputError):
        theory.cluster_distribution(*arguments)
