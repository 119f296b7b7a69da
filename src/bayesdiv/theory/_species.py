"""The expected number of observed species, and its two inverses."""

import bisect
import math
from typing import Any

import numpy as np
import scipy

from bayesdiv._base.errors import InputError, check_number, check_share
from bayesdiv._base.grouped import Floats
from bayesdiv.theory._arguments import as_groups, check_count

_LARGEST_SAMPLE = 10**18


def expected_species(probabilities: Any, sample_size: int, *, approximate: bool = False) -> float:
    """The expected number of species in a sample: ⟨N*⟩ = Σ_j 1 − (1 − p_j)^M.

    `approximate` takes exp(−M p_j) for (1 − p_j)^M, which for N even species gives
    N (1 − exp(−M/N)) and is too low by at most 1/e.

    >>> round(expected_species(1000, 5000), 2), round(expected_species(1000, 8000), 2)
    (993.28, 999.67)
    """
    levels, multiplicities = as_groups(probabilities)
    size = check_count("sample_size", sample_size, 0)
    return float(multiplicities @ -np.expm1(_log_missed(levels, size, approximate)))


def even_richness(observed_species: float, sample_size: int, *, approximate: bool = False) -> float:
    """The N of the even community that is expected to show N* species among M individuals.

    This inverts `expected_species`. An uneven community needs more species to show as many, so it
    is the smallest N that fits. It is infinite if every individual is a new species.

    >>> round(even_richness(993.279, 5000))
    1000
    """
    seen = check_number("observed_species", observed_species)
    size = check_count("sample_size", sample_size)
    if not 1 <= seen <= size:
        raise InputError(f"observed_species must lie between 1 and {size}, not {observed_species}")
    if seen == size:
        return 1.0 if size == 1 and not approximate else math.inf

    def excess(richness: float) -> float:
        return -richness * math.expm1(_log_missed(1 / richness, size, approximate)) - seen

    # At the upper end fewer than M − N* pairs of individuals are expected to share a species.
    upper = size**2 / (size - seen)
    return upper if excess(upper) < 0 else scipy.optimize.brentq(excess, seen, upper, maxiter=500)


def required_sample_size(
    probabilities: Any, missed: float = 0.05, *, approximate: bool = False
) -> int:
    """The smallest sample that is expected to miss at most the share `missed` of the species.

    For N even species, `approximate` gives M = −N log(missed): 3.0 N for 5%.

    >>> required_sample_size(1000, 0.05), required_sample_size(1000, 0.05, approximate=True)
    (2995, 2996)
    """
    levels, multiplicities = as_groups(probabilities)
    allowed = check_share("missed", missed) * multiplicities.sum() * (1 + 1e-15)

    def is_enough(size: int) -> bool:
        return bool(multiplicities @ np.exp(_log_missed(levels, size, approximate)) <= allowed)

    if not is_enough(_LARGEST_SAMPLE):
        raise InputError(f"more than {missed} of the species are too rare for any sample to show")
    return bisect.bisect_left(range(_LARGEST_SAMPLE), True, lo=1, key=is_enough)


def _log_missed(levels: Floats | float, size: int, approximate: bool) -> Any:
    """The log of the chance that a sample misses a species."""
    return -levels * size if approximate else scipy.special.xlog1py(float(size), -levels)
