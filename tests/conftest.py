import functools

import pytest

import bayesdiv as bd


@pytest.fixture(scope="session")
def spider_fit():
    """Return a function from a spider site and a model to their default fit, made once."""

    @functools.cache
    def fit(site="girdled", model="flexible"):
        return bd.fit(bd.example("spiders")[site], model, seed=1, progress=False)

    return fit
