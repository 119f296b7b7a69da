import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bayesdiv as bd

COUNTS = {"oak": 30, "ash": 8, "elm": 3, "fir": 3, "yew": 1, "box": 1, "bay": 1}
HEIGHTS = {"oak": 20, "ash": 30, "elm": 35, "fir": 2, "yew": 15, "box": 4, "bay": 60}
STICK = bd.Dirichlet(concentration=1)


@pytest.fixture(scope="module")
def closed_fit():
    return bd.fit(COUNTS, STICK, max_species=7, seed=1, progress=False)


def test_a_complete_list_gives_the_mean_under_a_dirichlet(closed_fit):
    counts, heights = (np.array(list(values.values())) for values in (COUNTS, HEIGHTS))
    exact = np.random.default_rng(1).dirichlet(counts + 1, 10**5) @ heights
    row = bd.trait_mean(closed_fit, HEIGHTS | {"unseen": 1e9}, prob=0.9).loc["trait"]
    assert row["observed"] == pytest.approx(counts @ heights / counts.sum())
    for column, level in (("estimate", 0.5), ("low", 0.05), ("high", 0.95)):
        error = np.sqrt(level * (1 - level) / 4000)
        assert np.mean(exact < row[column]) == pytest.approx(level, abs=4 * error)


def test_each_column_is_a_trait_of_its_own(closed_fit):
    frame = pd.DataFrame({"constant": 3.0, "height": HEIGHTS})
    table = bd.trait_mean({"wood": closed_fit}, frame).loc["wood"]
    assert table.loc["constant"].tolist() == pytest.approx([3] * 4)
    alone = bd.trait_mean(closed_fit, frame["height"])
    assert table.loc["height"].tolist() == pytest.approx(alone.loc["height"].tolist())


def test_intervals_cover_where_much_is_unseen_and_rare_species_differ(quick_fit):
    rng, replicates, held = np.random.default_rng(1), 60, []
    for _ in range(replicates):
        p = rng.dirichlet(np.ones(80))
        traits = pd.Series(rng.normal(0.3 * np.log(p)), [f"s{j}" for j in range(80)])
        fit = quick_fit(pd.Series(rng.multinomial(70, p), traits.index), STICK, chains=2)
        rows = [bd.trait_mean(fit, traits, prob=prob).iloc[0] for prob in (0.5, 0.95)]
        held.append([row["low"] < p @ traits < row["high"] for row in rows])
    for hits, prob in zip(np.sum(held, axis=0), (0.5, 0.95), strict=True):
        assert stats.binomtest(hits, replicates, prob).pvalue > 0.001


def test_distrusted_singletons_need_no_trait(quick_fit):
    fit = quick_fit(COUNTS, min_count=2)
    row = bd.trait_mean(fit, {"oak": 1, "ash": 0, "elm": 0, "fir": 1}).iloc[0]
    assert 0 <= row["low"] < row["observed"] == 0.75 < row["high"] <= 1


@pytest.mark.parametrize(
    ("traits", "message"),
    [
        ({"oak": 1, "ash": 2}, "missing or not a finite number for 'elm', 'fir', 'bay'"),
        (HEIGHTS | {"yew": np.nan}, "for 'yew': every"),
        (HEIGHTS | {"yew": "tall"}, "for 'yew': every"),
        (pd.Series([1, 2], ["oak", "oak"]), "more than one row for 'oak'"),
        ([1, 2, 3], "by name"),
    ],
)
def test_bad_traits_are_named(closed_fit, traits, message):
    with pytest.raises(bd.InputError, match=message):
        bd.trait_mean(closed_fit, traits)


def test_species_need_names(even_fit):
    with pytest.raises(bd.InputError, match="have no names"):
        bd.trait_mean(even_fit, HEIGHTS)
