"""Colours, groups and legends, and what fits on a journal's page."""

import pickle

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from matplotlib.colors import to_hex

import bayesdiv as bd
from bayesdiv import plots
from bayesdiv.plots._looks import looks

NAMES = [f"a plot with a long name, {number}" for number in range(3)]
PICTURES = {
    "rank_abundance": plots.rank_abundance,
    "richness": plots.richness,
    "clusters": plots.clusters,
    "profile": lambda fit, **options: plots.profile(dict.fromkeys(NAMES, fit), q=[0, 1], **options),
    "accumulation": lambda fit, **options: plots.accumulation(
        fit, "hill1", sizes=[5, 200], **options
    ),
    "forest": lambda fit, **options: plots.forest(dict.fromkeys(NAMES, fit), size=50, **options),
}


def labels(legend):
    return [text.get_text() for text in legend.get_texts()]


@pytest.mark.parametrize("draw", PICTURES.values(), ids=PICTURES)
@pytest.mark.parametrize("layout", ["constrained", None])
def test_a_picture_fits_one_column_of_a_journal(small_fit, assert_legible, draw, layout):
    figure, ax = plt.subplots(figsize=(3.5, 2.6), layout=layout)
    assert draw(small_fit, ax=ax).get_legend()
    assert_legible(figure)
    for axis in (ax.xaxis, ax.yaxis):
        assert ("log scale" in axis.get_label_text()) == (axis.get_scale() != "linear")


@pytest.mark.parametrize(("width", "legend", "columns"), [(3.5, True, 1), (7, "right", 3)])
def test_panels_share_one_legend(small_fit, assert_legible, width, legend, columns):
    fits = dict.fromkeys("ab", small_fit)
    figure = plots.curves(fits, sizes=[5, 200], width=width, legend=legend)
    assert figure.get_figwidth() == width
    assert [ax.get_title()[-5:] for ax in figure.axes] == ["q = 0", "q = 1", "q = 2"]
    assert figure.axes[0].get_gridspec().ncols == columns
    assert [labels(one)[:3] for one in figure.legends] == [["a", "b", "Extrapolated"]]
    assert not any(ax.get_legend() for ax in figure.axes)
    assert_legible(figure)


def test_a_legend_follows_its_figure_to_a_new_width(small_fit, assert_legible):
    figure = pickle.loads(pickle.dumps(plots.rank_abundance(small_fit, width=7).figure))
    figure.set_size_inches(3.5, 2.8)
    assert_legible(figure)


def test_sixty_samples_each_have_their_own_look():
    assert len({look[1:] for look in looks(range(60)).values()}) == 60


def test_many_samples_are_named_or_grouped(small_fit):
    fits = dict.fromkeys(map(str, range(9)), small_fit)
    assert labels(plots.profile(fits, q=[0, 1]).get_legend()) == list(fits)
    groups = pd.Series(["wet", "dry", "dry"] * 3)
    ax = plots.profile(fits, q=[0, 1], groups=groups, colors={"dry": "red", "wet": "blue"})
    assert labels(ax.get_legend()) == ["wet", "dry"]
    drawn = [line.get_color() for line in ax.lines if line.get_linestyle() == "-"]
    assert drawn == ["blue", "red", "red"] * 3
    assert not ax.collections
    assert plots.profile(fits, q=[0, 1], legend=False).get_legend() is None


@pytest.mark.parametrize(
    ("colors", "expected"),
    [
        ("red", ["#ff0000"] * 2),
        ((1, 0, 0), ["#ff0000"] * 2),
        (("red", "blue"), ["#ff0000", "#0000ff"]),
        ({"b": "red", "a": "blue"}, ["#0000ff", "#ff0000"]),
        ("tab10", ["#1f77b4", "#ff7f0e"]),
    ],
)
def test_colours_can_be_given_in_many_forms(colors, expected):
    assert [to_hex(look.colour) for look in looks("ab", colors).values()] == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"colors": ["red"]}, "2 are needed"),
        ({"colors": "reddish"}, "reddish"),
        ({"colors": {"a": "red"}}, "no entry for 'b'"),
        ({"groups": {"a": "wet", "b": float("nan")}}, "no entry for 'b'"),
        ({"groups": ["wet", "dry"]}, "dict or a Series"),
        ({"legend": "beside"}, "below"),
        ({"width": 0}, "width"),
    ],
)
def test_bad_choices_are_named(small_fit, options, message):
    with pytest.raises(bd.InputError, match=message):
        plots.profile(dict.fromkeys("ab", small_fit), q=[0, 1], **options)
