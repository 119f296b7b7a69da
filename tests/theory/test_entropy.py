import math

import numpy as np
import pytest
from scipy import stats

from bayesdiv import theory


def test_expected_entropy_matches_enumeration(every_sample):
    probabilities = [0.6, 0.3, 0.1]
    exact = sum(p * stats.entropy(counts, base=2) for counts, p in every_sample(probabilities, 4))
    assert theory.expected_entropy(probabilities, 4, base=2) == pytest.approx(exact)


def test_a_huge_sample_loses_millers_amount(old_scipy):
    loss = math.log(1000) - theory.expected_entropy(1000, 10**9)
    assert loss == pytest.approx(999 / 2e9, rel=1e-3 if old_scipy else 1e-5)


def test_split_adds_up():
    split = theory.split_entropy([9, 4, 1, 1], 10)
    assert split.observed == pytest.approx(stats.entropy([9, 4, 1, 1]))
    assert split.reference == pytest.approx(math.log(10))
    assert split.finite_sample + split.deviation == pytest.approx(split.observed - split.reference)


def test_samples_of_the_reference_do_not_deviate_on_average():
    community = theory.three_steps()
    splits = [
        theory.split_entropy(theory.sample(community, 150, seed=seed), community)
        for seed in range(200)
    ]
    deviations = [split.deviation for split in splits]
    assert abs(np.mean(deviations)) < 4 * stats.sem(deviations) < -splits[0].finite_sample / 10
