import itertools
import math

import numpy as np
import pytest
import scipy


@pytest.fixture
def old_scipy():
    """The oldest SciPy's binomial keeps only about eight digits at 10^9 trials."""
    return np.lib.NumpyVersion(scipy.__version__) < "1.17.0"


@pytest.fixture
def every_sample():
    """Yield the counts and the chance of each possible sequence of individuals."""

    def samples(probabilities, size):
        for sequence in itertools.product(range(len(probabilities)), repeat=size):
            chance = math.prod(probabilities[species] for species in sequence)
            yield np.bincount(sequence, minlength=len(probabilities)), chance

    return samples
