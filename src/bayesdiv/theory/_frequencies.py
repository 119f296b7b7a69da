"""The expected rank-ordered observed frequencies r*."""

from typing import Any

import numpy as np

from bayesdiv._base.errors import check_integer
from bayesdiv._base.grouped import Floats, generator
from bayesdiv.theory._arguments import as_probabilities, check_count
from bayesdiv.theory._clusters import expected_clusters

_BLOCK = 2**20


def expected_frequencies(probabilities: Any, sample_size: int) -> Floats:
    """The rank-ordered relative frequencies that the expected cluster counts predict.

    The paper's step function has the height i/M over a width of ⟨k_i⟩ ranks. Entry j is its mean
    between the ranks j and j + 1, so there are N entries, which fall and sum to 1. The fluctuation
    of the k_i is left out, which shows in small communities; `simulated_frequencies` includes it.

    >>> expected_frequencies([0.5, 0.5], 2).round(12).tolist()
    [0.75, 0.25]
    """
    values = as_probabilities(probabilities)
    size = check_count("sample_size", sample_size)
    clusters = expected_clusters(values, size)
    widths, heights = clusters.values[::-1], clusters.indices[::-1] / size
    ranks, masses = np.cumsum(np.append(0, widths)), np.cumsum(np.append(0, widths * heights))
    return np.minimum.accumulate(np.diff(np.interp(np.arange(values.size + 1), ranks, masses)))


def simulated_frequencies(
    probabilities: Any, sample_size: int, *, repeats: int = 100, seed: int | None = None
) -> Floats:
    """The relative frequencies of `repeats` random samples, first rank-ordered, then averaged.

    >>> simulated_frequencies([0.5, 0.5], 1, seed=1).tolist()
    [1.0, 0.0]
    """
    values = as_probabilities(probabilities)
    size = check_count("sample_size", sample_size)
    repeats = check_integer("repeats", repeats, 1)
    rng, total, rows = generator(seed), np.zeros(values.size), _BLOCK // values.size + 1
    for done in range(0, repeats, rows):
        draws = rng.multinomial(size, values, min(rows, repeats - done))
        total += np.sort(draws).sum(axis=0, dtype=np.float64)
    return total[::-1] / repeats / size
