import math

import numpy as np
import pytest
from scipy import stats

import bayesdiv as bd
from bayesdiv import theory


def test_expected_clusters_match_enumeration(every_sample):
    probabilities, size = [0.5, 0.3, 0.2, 0.0], 5
    exact = sum(
        chance * np.bincount(counts, minlength=size + 1)
        for counts, chance in every_sample(probabilities, size)
    )
    np.testing.assert_allclose(theory.expected_clusters(probabilities, size), exact, rtol=1e-12)


def test_even_community_has_the_papers_closed_form():
    n, m = 1000, 5000
    closed = [math.comb(m, i) / n**i * n * (1 - 1 / n) ** (m - i) for i in range(30)]
    for community in (n, theory.even(n)):
        np.testing.assert_allclose(theory.expected_clusters(community, m)[:30], closed, rtol=1e-10)


@pytest.mark.parametrize("size", [300, 50_000, 10**9])
def test_close_levels_sum_to_their_separate_binomials(size):
    probabilities = theory.lognormal(200, 0.002)
    clusters = theory.expected_clusters(probabilities, size)
    times = clusters.indices[:: clusters.indices.size // 200]
    exact = stats.binom.pmf(times[:, None], size, probabilities).sum(axis=1)
    np.testing.assert_allclose(clusters[times], exact, rtol=1e-9, atol=1e-18)


@pytest.mark.parametrize("size", [0, 1, 700, 10**5, 10**9])
@pytest.mark.parametrize(
    "probabilities",
    [[1.0], [0.5, 0.25, 0.25, 0.0], [1 - 1e-12, 1e-12], theory.exponential(1000, 1.0)],
)
def test_clusters_hold_every_species_and_individual(probabilities, size, old_scipy):
    clusters = theory.expected_clusters(probabilities, size)
    tolerance = 1e-7 if old_scipy and size == 10**9 else 1e-11
    assert clusters.sum() == pytest.approx(len(probabilities), rel=tolerance)
    assert clusters.indices @ clusters.values == pytest.approx(size, rel=tolerance)


def test_a_huge_sample_stays_small_and_entry_i_is_still_k_i():
    clusters = theory.expected_clusters([0.5] + [0.0005] * 1000, 10**9)
    assert clusters.values.size < 400_000
    assert clusters[5 * 10**8] == pytest.approx(math.sqrt(2 / math.pi / 10**9))
    assert clusters[0] == clusters[10**8] == clusters[10**9] == 0
    with pytest.raises(bd.InputError, match="use indices and values"):
        np.asarray(clusters)


def test_the_result_works_as_an_array():
    clusters = theory.expected_clusters(theory.three_steps(), 10**5)
    dense = np.asarray(clusters)
    assert clusters.shape == dense.shape == (clusters.size,)
    assert list(clusters) == dense.tolist()
    assert np.sum(clusters) == pytest.approx(102)
    assert (np.arange(len(clusters)) * clusters).sum() == pytest.approx(10**5)
    for key in (-1, 368, slice(300, 900, 7), [0, 368, -2], dense > 0.1):
        np.testing.assert_array_equal(clusters[key], dense[key])


@pytest.mark.parametrize(
    ("probabilities", "size", "cause"),
    [
        ([3, 1], 10, "sum to 4"),
        ([], 10, "sum to 0"),
        ([1.5, -0.5], 10, "-0.5"),
        ([np.nan, 1], 10, "nan"),
        ([[0.5, 0.5]], 10, "one row"),
        (["a"], 10, "must be numbers"),
        (0.5, 10, "richness"),
        ([1.0], -1, "sample_size"),
        ([1.0], 2.5, "sample_size"),
        ([1.0], 10**16, "limit"),
        ([0.5, 0.5], 10**15, "cluster sizes that matter"),
    ],
)
def test_bad_input_names_its_cause(probabilities, size, cause):
    with pytest.raises(bd.InputError, match=cause):
        theory.expected_clusters(probabilities, size)
