import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bayesdiv as bd


def draws(fit, name):
    return fit.idata.posterior[name].values.ravel()


@pytest.mark.parametrize("name", ["richness", "shannon"])
def test_a_contrast_is_that_of_all_pairs_of_draws(spider_fit, small_fit, name):
    a, b = spider_fit("logged"), small_fit[0]
    row = bd.contrast(a, b).loc[name]
    first, second = draws(a, name)[:, None], draws(b, name)
    # One pair in 500 is several times the lattice's error, and below that of random pairs.
    for values, columns in (
        (first - second, ["difference", "low", "high"]),
        (first / second, ["ratio", "ratio_low", "ratio_high"]),
    ):
        for column, level in zip(columns, [0.5, 0.025, 0.975], strict=True):
            assert np.mean(values < row[column] - 1e-9) < level + 0.002
            assert np.mean(values <= row[column] + 1e-9) > level - 0.002
    greater = np.mean(first > second) + np.mean(first == second) / 2
    assert row["prob_greater"] == pytest.approx(greater, abs=0.002)


@pytest.mark.parametrize("at", [{}, {"size": 100}, {"coverage": 0.9}])
def test_swapping_the_fits_mirrors_every_number(small_fit, edge_fits, at):
    a, b = small_fit[0], edge_fits["one species"]
    one, other = (bd.contrast(*pair, evenness=True, q=3, **at) for pair in ((a, b), (b, a)))
    assert one.notna().all(axis=None)
    for column, mirror in (("difference", "difference"), ("low", "high"), ("high", "low")):
        assert one[column].tolist() == (-other[mirror]).tolist()
    assert (one["prob_greater"] + other["prob_greater"] == 1).all()
    assert one["ratio_low"].tolist() == pytest.approx((1 / other["ratio_high"]).tolist(), 1e-12)


def test_a_fit_and_its_twin_are_independent(spider_fit):
    fit = spider_fit()
    table = bd.contrast(fit, fit)
    assert table.index.equals(fit.summary().index)
    assert (table[["difference", "ratio", "prob_greater"]] == [0, 1, 0.5]).all(axis=None)
    spread = 1.96 * np.sqrt(2) * draws(fit, "shannon").std()
    assert table.loc["shannon", "high"] == pytest.approx(spread, rel=0.1)


def test_a_mapping_gives_every_pair_and_flags_open_limits(edge_fits):
    table = bd.contrast(edge_fits)
    assert len(table) == 10 * 7
    assert table.notna().all(axis=None)
    pair = table.xs(("singletons", "huge"), level=["sample_a", "sample_b"])
    pd.testing.assert_frame_equal(pair, bd.contrast(edge_fits["singletons"], edge_fits["huge"]))
    assert pair["lower_limit_only"].tolist() == [True] * 6 + [False]


def test_samples_of_very_different_size_differ_at_the_nominal_rate(quick_fit):
    rng, family, replicates = np.random.default_rng(1), bd.Dirichlet(concentration=0.7), 40
    chances = []
    for _ in range(replicates):
        p = rng.dirichlet(np.full(100, 0.7))
        a, b = (quick_fit(rng.multinomial(m, p), family, chains=2) for m in (150, 5000))
        tables = bd.contrast(a, b), bd.contrast(a, b, size=300)
        chances.append(np.ravel([t["prob_greater"][["richness", "shannon"]] for t in tables]))
    for column in np.transpose(chances):
        assert (abs(column - 0.5) > 0.475).sum() <= stats.binom.ppf(0.999, replicates, 0.05)
        assert stats.kstest(column, "uniform").pvalue > 0.001


def test_bad_arguments_are_named(even_fit):
    for arguments, message in (
        ((even_fit,), "two fits, or one mapping"),
        (({"a": even_fit}, even_fit), "two fits, or one mapping"),
        (({"a": even_fit},), "two fits or more"),
        ((even_fit, [1, 2]), "expected a fit"),
    ):
        with pytest.raises(bd.InputError, match=message):
            bd.contrast(*arguments)
