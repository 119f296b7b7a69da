import numpy as np
import pandas as pd
import pytest

import bayesdiv as bd

DATA = pd.DataFrame({"cut": ["no", "yes, $5$"] * 4, "depth": [1, 2, 3, 4, 6, 7, 8, 9]})


@pytest.fixture(scope="module")
def regress(quick):
    samples = [np.geomspace(40, 1, 8 + 3 * j).round().astype(int) for j in range(7)] + [[1] * 20]
    fits = {j: quick(counts, model="dirichlet") for j, counts in enumerate(samples)}
    return lambda formula: bd.regress(fits, formula, DATA, seed=1, draws=200, progress=False)


def test_groups_show_the_means_and_every_sample(regress, assert_legible):
    effects = regress("hill1 ~ cut")
    table = bd.plots.effects_data(effects)
    means, samples = (table[table["kind"] == kind] for kind in ("mean", "sample"))
    assert means["high"].tolist() == effects.means()["high"].tolist()
    assert samples["low"].tolist() == effects.samples()["low"].tolist()
    ax = bd.plots.effects(effects, width=3.5)
    drawn = np.concatenate([line.get_ydata() for line in ax.lines])
    assert sorted(drawn) == sorted(
        table["estimate"].where(~table["lower_limit_only"], table["low"])
    )
    assert samples["lower_limit_only"].sum() == 1
    assert_legible(ax.figure)


def test_a_gradient_has_a_line_for_each_group_within_its_own_range(regress, assert_legible):
    effects = regress("richness ~ cut * depth")
    lines = bd.plots.effects_data(effects).query("kind == 'mean'").groupby("group")["x"]
    assert (lines.min().tolist(), lines.max().tolist()) == ([1, 2], [8, 7])
    for along in (None, "cut"):
        ax = bd.plots.effects(effects, along, width=3.5)
        assert ax.get_xlabel() == (along or "depth")
        assert "coverage" in ax.get_ylabel()
        assert_legible(ax.figure)
    with pytest.raises(bd.InputError, match="choose from cut, depth"):
        bd.plots.effects(effects, "soil")
