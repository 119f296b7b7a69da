import math

import pytest

import bayesdiv as bd
from bayesdiv import theory


@pytest.mark.parametrize(("size", "seen"), [(0, 0), (5000, 993.28), (8000, 999.67), (10**9, 1000)])
def test_expected_species_has_the_papers_values(size, seen):
    assert theory.expected_species(1000, size) == pytest.approx(seen, abs=0.005)


def test_expected_species_matches_enumeration(every_sample):
    probabilities = [0.6, 0.3, 0.1]
    exact = sum(chance * (counts > 0).sum() for counts, chance in every_sample(probabilities, 4))
    assert theory.expected_species(probabilities, 4) == pytest.approx(exact)


@pytest.mark.parametrize(("richness", "gap"), [(1, 1 / math.e), (10**5, 0.5 / math.e)])
def test_approximation_is_off_by_the_papers_amount(richness, gap):
    exact = theory.expected_species(richness, richness)
    rough = theory.expected_species(richness, richness, approximate=True)
    assert exact - rough == pytest.approx(gap, rel=1e-4)


@pytest.mark.parametrize("approximate", [False, True])
@pytest.mark.parametrize(("richness", "size"), [(2, 3), (1000, 5000), (10**12, 10**9), (7, 10**9)])
def test_even_richness_inverts_expected_species(richness, size, approximate):
    seen = theory.expected_species(richness, size, approximate=approximate)
    assert theory.even_richness(seen, size, approximate=approximate) == pytest.approx(richness)


def test_even_richness_at_its_limits():
    assert theory.even_richness(1, 1) == theory.even_richness(1, 50) == 1
    assert theory.even_richness(50, 50) == math.inf
    with pytest.raises(bd.InputError, match="between 1 and 50"):
        theory.even_richness(51, 50)


def test_the_even_community_is_the_smallest_that_fits():
    assert theory.even_richness(theory.expected_species(theory.three_steps(), 200), 200) < 102


def test_missing_five_percent_takes_three_individuals_a_species():
    assert theory.required_sample_size(10**6, approximate=True) == math.ceil(10**6 * math.log(20))
    assert theory.required_sample_size(2, 0.25) == 2


def test_required_sample_size_is_the_smallest_that_suffices():
    community = theory.zipf(300)
    size = theory.required_sample_size(community, 0.1)
    assert theory.expected_species(community, size - 1) < 270
    assert theory.expected_species(community, size) >= 270
    with pytest.raises(bd.InputError, match="too rare"):
        theory.required_sample_size([1.0, 0.0], 0.1)
