"""The expected cluster counts ⟨k_i⟩."""

from typing import Any

import numpy as np
import scipy

from bayesdiv._base.errors import InputError
from bayesdiv._base.grouped import MOST_ENTRIES, Floats
from bayesdiv.theory._arguments import as_groups, check_count
from bayesdiv.theory._sparse import SparseVector

_BLOCK = 2**18


def expected_clusters(probabilities: Any, sample_size: int) -> SparseVector:
    """Entry i is ⟨k_i⟩, the expected number of species seen exactly i times, from i = 0.

    ⟨k_i⟩ = Σ_j C(M, i) p_j^i (1 − p_j)^(M − i), which is exact. The entries sum to N, and
    Σ i ⟨k_i⟩ = M. For a whole number N in place of the probabilities it is the even community's
    C(M, i) N^(1 − i) (1 − 1/N)^(M − i). A large sample stores only the i within ten standard
    deviations of some species' mean count.

    >>> np.asarray(expected_clusters([0.5, 0.5], 2)).round(12).tolist()
    [0.5, 1.0, 0.5]
    >>> round(expected_clusters(1000, 10**9)[10**6], 4)
    0.3991
    """
    levels, multiplicities = as_groups(probabilities)
    size = check_count("sample_size", sample_size, 0)

    # Levels within about one standard deviation of each other form a band with one window of i.
    position = np.floor(2 * np.sqrt(size) * np.arcsin(np.sqrt(levels)))
    position[levels > 0.5], position[levels == 0] = np.inf, -1
    starts = np.unique(position, return_index=True)[1]
    stops = np.append(starts[1:], levels.size)
    reach = 10 * np.sqrt(size * levels * (1 - levels))[stops - 1] + 30
    if size <= 10**4 and size * levels.size <= 10**7:
        reach[:] = size
    first = np.maximum(size * levels[starts] - reach, 0).astype(np.int64)
    last = np.minimum(size * levels[stops - 1] + reach, size).astype(np.int64)
    first, last = np.minimum.accumulate(first[::-1])[::-1], np.maximum.accumulate(last)

    fresh = np.maximum(first, np.append(0, last[:-1] + 1))
    if (last + 1 - fresh).sum() > MOST_ENTRIES:
        raise InputError(f"a sample of {size:,} has more than 10^8 cluster sizes that matter")
    times = np.concatenate([np.arange(a, b + 1) for a, b in zip(fresh, last, strict=True)])
    clusters = np.zeros(times.size)
    windows = zip(np.searchsorted(times, first), np.searchsorted(times, last) + 1, strict=True)
    for start, stop, (low, high) in zip(starts, stops, windows, strict=True):
        band = slice(start, stop)
        clusters[low:high] += _band(levels[band], multiplicities[band], times[low:high], size)
    return SparseVector(times, clusters)


def _band(levels: Floats, multiplicities: Floats, times: np.ndarray, size: int) -> Floats:
    """Sum binomials as multiples of the last one, which is quick and loses no digits."""
    top = levels[-1]
    factor = np.full(times.size, multiplicities[-1])
    rows = _BLOCK // times.size + 1
    for start in range(0, levels.size - 1, rows):
        block = slice(start, min(start + rows, levels.size - 1))
        gap = levels[block] - top
        miss = np.log1p(-gap / (1 - top))
        hit = np.log(levels[block] / top)
        np.log1p(gap / top, out=hit, where=gap > -top / 2)
        logs = np.outer(hit - miss, times) + (size * miss)[:, None]
        factor += multiplicities[block] @ np.exp(np.maximum(logs, -700, out=logs), out=logs)
    # SciPy's binomial overflows for probabilities near the smallest float.
    return factor * scipy.stats.binom.pmf(times, size, top if top > 1e-290 else 0.0)
