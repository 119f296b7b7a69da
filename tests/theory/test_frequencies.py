import numpy as np
import pytest

from bayesdiv import theory


def test_simulated_frequencies_match_enumeration(every_sample):
    probabilities, size, repeats = [0.5, 0.3, 0.2], 5, 40_000
    samples, chances = zip(*every_sample(probabilities, size), strict=True)
    ranked = np.sort(samples)[:, ::-1] / size
    mean = np.array(chances) @ ranked
    error = np.sqrt(np.array(chances) @ (ranked - mean) ** 2 / repeats)
    found = theory.simulated_frequencies(probabilities, size, repeats=repeats, seed=1)
    assert np.all(np.abs(found - mean) < 4 * error)


def test_expected_frequencies_average_the_step_function():
    # ⟨k_3⟩ = 1/4 and ⟨k_2⟩ = 3/4 fill the first rank; ⟨k_1⟩ = 3/4 and ⟨k_0⟩ = 1/4 the second.
    np.testing.assert_allclose(theory.expected_frequencies(2, 3), [1 / 4 + 2 / 4, 1 / 4])


@pytest.mark.parametrize(
    ("community", "size"),
    [(theory.three_steps(), size) for size in (100, 500, 5000, 50_000)]
    + [(theory.exponential(100, 0.05), 200), (theory.even(1000), 10**9)],
)
def test_the_papers_figures_theory_follows_simulation(community, size):
    analytic = theory.expected_frequencies(community, size)
    simulated = theory.simulated_frequencies(community, size, repeats=400, seed=2)
    assert analytic.sum() == pytest.approx(1)
    assert np.all(np.diff(analytic) <= 0)
    # The prediction is an approximation: it must explain most of the sample's distortion.
    assert np.abs(analytic - simulated).sum() < 0.5 * np.abs(community - simulated).sum()
