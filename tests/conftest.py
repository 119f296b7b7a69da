import functools
import os

import pytest

import bayesdiv as bd

# Test as on a machine with no C compiler and no screen, and leave the cores to the test workers.
os.environ.update(PYTENSOR_FLAGS="cxx=", MPLBACKEND="agg", OPENBLAS_NUM_THREADS="1")


@pytest.fixture(scope="session")
def spider_fit():
    """Return a function from a spider site and a model to their default fit, made once."""

    @functools.cache
    def fit(site="girdled", model="flexible"):
        return bd.fit(bd.example("spiders")[site], model, seed=1, progress=False)

    return fit
