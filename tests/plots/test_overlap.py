import numpy as np
import pytest

import bayesdiv as bd

SITES = {
    "wood": {"oak": 31, "ash": 12, "elm": 4, "yew": 1},
    "fen at $5 an acre, by the river": {"alder": 22, "ash": 2, "willow": 9},
    "park": {"oak": 18, "ash": 20, "lime": 3},
}
QUICK = {"seed": 1, "draws": 30, "tune": 50, "chains": 2, "progress": False}


@pytest.fixture(scope="module")
def pairs():
    return bd.overlap_many(SITES, workers=1, **QUICK)


@pytest.mark.parametrize("width", [3.5, 7])
def test_the_heat_map_draws_its_data_with_like_sites_together(pairs, width, assert_legible):
    ax, table = bd.plots.overlap_heatmap(pairs, width=width), bd.plots.overlap_heatmap_data(pairs)
    assert abs(table.index.get_loc("wood") - table.index.get_loc("park")) == 1
    assert ax.images[0].get_array().filled(1) == pytest.approx(table.to_numpy())
    assert ax.texts[0].get_text().startswith(f"{table.iloc[0, 1]:.2f}")
    assert_legible(ax.figure)


def test_the_profile_draws_its_data(assert_legible):
    pair = bd.overlap(SITES["wood"], SITES["park"], **QUICK)
    ax = bd.plots.overlap_profile({"trees": pair}, width=3.5)
    assert np.array_equal(ax.lines[0].get_ydata(), pair.profile()["estimate"])
    assert_legible(ax.figure)
    with pytest.raises(bd.InputError, match="expected a result"):
        bd.plots.overlap_profile(pair.pooled)
    with pytest.raises(bd.InputError, match="overlap_many"):
        bd.plots.overlap_heatmap(pair)
