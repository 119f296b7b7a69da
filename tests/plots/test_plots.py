"""Each picture's numbers against the draws themselves, and each picture against its numbers."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure

import bayesdiv as bd
from bayesdiv import plots

OF_ONE_FIT = [
    plots.rank_abundance,
    plots.richness,
    plots.profile,
    plots.accumulation,
    plots.clusters,
]
COUNTS = [46, 22, 17, 9, 6, 4, 2, 2, 1, 1, 1, 1]


@pytest.fixture
def fit(small_fit):
    return small_fit


@pytest.fixture(scope="module")
def singletons(quick):
    return quick([1] * 30)


def line(ax, label):
    (found,) = (one for one in ax.lines if one.get_label().startswith(label))
    return found


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_the_ranks_are_those_of_the_draws(fit):
    table = plots.rank_abundance_data(fit, prob=0.8)
    draws = fit.ranks().values.reshape(400, -1)[:, : len(table)]
    limits = np.quantile(draws, [0.5, 0.1, 0.9], axis=0, method="inverted_cdf")
    assert np.allclose(table[["estimate", "low", "high"]].T, limits)
    assert np.allclose(table["exists"], (draws > 0).mean(axis=0))
    assert np.allclose(table["observed"].dropna(), np.divide(COUNTS, sum(COUNTS)))
    assert np.allclose(table["baseline"].dropna(), fit.baseline.probabilities[: len(table)])
    ax = plots.rank_abundance(fit, prob=0.8)
    assert np.allclose(line(ax, "Estimate, 80%").get_ydata()[:8], table["estimate"][:8])
    assert line(ax, "Unseen tail").get_xdata()[[0, -1]].tolist() == [len(COUNTS), len(table)]


def test_the_bins_of_richness_hold_their_draws(fit):
    table, draws = plots.richness_data(fit), fit.idata.posterior["richness"].values
    shares = [np.mean((first <= draws) & (draws <= last)) for first, last, _ in table.values]
    assert np.allclose(table["probability"], shares)
    assert 398 <= round(400 * sum(shares)) <= 400
    assert line(plots.richness(fit), "Estimate").get_xdata()[0] == fit.summary()["estimate"].iloc[0]


def test_the_profile_passes_through_the_summary(fit):
    columns = ["observed", "estimate", "low", "high"]
    hill = plots.profile_data(fit).loc[[0, 1, 2], columns]
    assert np.allclose(hill, fit.summary().loc[["richness", "hill1", "hill2"], columns])
    bits = plots.profile_data(fit, "renyi", q=[1], base=2)[columns]
    assert np.allclose(bits, fit.summary().loc[["shannon"], columns] / np.log(2))
    assert plots.profile(fit, "renyi", base=2).get_ylabel() == "Rényi entropy (bits)"


def test_the_clusters_are_the_samples(fit):
    observed = line(plots.clusters(fit), "Observed").get_ydata()
    assert (observed[:2].tolist(), observed.sum()) == ([4, 2], len(COUNTS))


def test_a_lower_limit_is_never_drawn_as_an_interval(fit, singletons):
    low = singletons.summary().loc["richness", "low"]
    assert legend(plots.richness(singletons))[1:] == [
        f"At least {low:,.0f}; the data set no upper limit"
    ]
    assert plots.rank_abundance_data(singletons).index[-1] == low
    assert plots.profile_data(singletons, q=0)["low"].tolist() == [low]
    assert np.isnan(plots.profile(singletons).lines[0].get_ydata()).all()
    ax = plots.forest({"open": singletons, "known": fit}, sort=False)
    assert line(ax, "At least").get_xydata().tolist() == [[low, 0]]
    assert len(line(ax, "Estimate").get_xdata()) == 1


def test_fifty_names_stay_apart_and_stay_text(fit):
    names = ["$x_$", "_first", *(f"plot {number}" for number in range(48))]
    ax = plots.forest(dict.fromkeys(names, fit), sort=False)
    ax.figure.draw_without_rendering()
    boxes = [label.get_window_extent() for label in ax.get_yticklabels()]
    assert len(boxes) == 50
    assert np.all([box.y0 for box in boxes[:-1]] >= np.array([box.y1 for box in boxes[1:]]))
    ax = plots.profile(dict.fromkeys(names[:2], fit), q=[0, 1])
    ax.figure.draw_without_rendering()
    assert legend(ax)[:2] == [r"\$x_\$", "_first"]


@pytest.mark.parametrize("counts", [[1], [500], [10**12, 10**9, 7, 1]], ids=str)
def test_edge_samples_draw_on_the_given_axes(quick, counts):
    fit, figure = quick(counts, model="flexible"), Figure()
    for plot, ax in zip(OF_ONE_FIT, figure.subplots(5), strict=True):
        assert plot(fit, ax=ax) is ax
        assert ax.has_data()
        assert "(" in ax.get_xlabel()
        assert ax.get_ylabel()
    figure.savefig(io.BytesIO(), format="svg")
    assert not plt.get_fignums()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: plots.richness(COUNTS), "list"),
        (lambda fit: plots.forest(fit), "mapping"),
        (lambda fit: plots.forest({"a": fit}, "simpson"), "simpson"),
        (lambda fit: plots.clusters(fit, ax=Figure()), "Axes"),
        (lambda fit: plots.profile(fit, q=[0, np.inf]), "inf"),
        (lambda fit: plots.rank_abundance(fit, prob=95), "prob"),
    ],
)
def test_bad_arguments_are_named(fit, call, message):
    with pytest.raises(bd.InputError, match=message):
        call(fit)
