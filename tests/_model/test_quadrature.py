import numpy as np
import pytest
from scipy import stats

import bayesdiv as bd
from bayesdiv._model.designs import design_of
from bayesdiv._model.quadrature import resolution


def gamma_density(quadrature, shape, mean):
    offset = quadrature.nodes - np.log(mean)
    density = np.exp(shape * (offset - np.expm1(offset)))
    return density / (density @ quadrature.widths)


@pytest.mark.parametrize(("shape", "mean"), [(0.5, 3), (2, 0.3), (1, 5000), (4e4, 1000), (1, 1e11)])
def test_integrals_over_a_gamma_density_are_negative_binomial(shape, mean):
    law = stats.nbinom(shape, shape / (shape + mean))
    counts = bd.Counts.from_abundances(law.ppf(np.linspace(0.001, 0.999, 500)))
    quadrature = design_of(counts).quadrature(1, 30)
    density, times = gamma_density(quadrature, shape, mean), counts.times_seen.astype(float)
    # Linear interpolation errs by spacing² / 8 times the density's relative curvature.
    error = np.where(quadrature.resolves(times), 0.002, 0.14**2 / 8 * (1 + (times / mean) ** 2))
    assert np.all(np.abs(quadrature.rows(times) @ density / law.pmf(times) - 1) < error)
    assert quadrature.fewer_than(3) @ density == pytest.approx(law.cdf(2), abs=1e-3)
    for edge in times[[0, times.size // 2]]:
        assert quadrature.at_least(edge) @ density == pytest.approx(law.sf(edge - 1), abs=2e-3)


def test_pooling_bounds_the_rows_and_keeps_small_counts_and_totals():
    counts = bd.Counts.from_abundances(np.unique(np.geomspace(1, 1e8, 20_000).round()))
    times, clusters = design_of(counts).quadrature(1, 30).pool(counts, narrow=True)
    assert times.size < 600 < counts.times_seen.size
    assert times[:20].tolist() == list(range(1, 21))
    assert clusters.sum() == counts.observed_species
    assert times @ clusters == pytest.approx(counts.sample_size, rel=1e-12)


def test_nodes_close_in_on_an_even_community():
    counts = bd.theory.sample(1000, 10**9, seed=1)
    assert resolution(counts) < 0.1 / np.sqrt(10**6)
    assert design_of(counts).quadrature(1, 30).widths.min() < 1.5 * resolution(counts)
