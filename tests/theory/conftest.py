import itertools
import math

import numpy as np
import pytest


@pytest.fixture
def every_sample():
    """Yield the counts and the chance of each possible sequence of individuals."""

    def samples(probabilities, size):
        for sequence in itertools.product(range(len(probabilities)), repeat=size):
            chance = math.prod(probabilities[species] for species in sequence)
            yield np.bincount(sequence, minlength=len(probabilities)), chance

    return samples
