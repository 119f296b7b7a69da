"""What the pictures share: their sizes, axes and labels."""

from __future__ import annotations

import weakref
from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.transforms import Bbox

from bayesdiv._base.errors import InputError, check_number
from bayesdiv._base.text import printable
from bayesdiv.plots._labels import fit_label
from bayesdiv.plots._legends import Key, add_legend, check_place, room
from bayesdiv.plots._looks import COLOURS

BLUE, RED = COLOURS[:2]
BLACK, GREY = "#000000", "#666666"
BAND: dict[str, Any] = {"alpha": 0.22, "linewidth": 0}
WIDTH = 6.0
_NARROW = 4.5
# The figures made here that may still grow to hold a legend.
_OURS: weakref.WeakSet[Any] = weakref.WeakSet()

_NAMES = {
    "richness": "Richness",
    "unseen": "Unseen",
    "shannon": "Shannon entropy",
    "renyi2": "Rényi entropy, q = 2",
    "renyi": "Rényi entropy",
    "hill": "Hill number",
    "hill1": "Hill number, q = 1",
    "hill2": "Hill number, q = 2",
    "evenness1": "Evenness, q = 1",
    "evenness2": "Evenness, q = 2",
    "pielou": "Pielou's evenness",
}


def new_figure(width: float | None, height: float | None = None) -> Figure:
    """A figure of this many inches, before its legend, that keeps its labels inside."""
    width = WIDTH if width is None else check_number("width", width, 1)
    figure = plt.figure(figsize=(width, height or 1 + 0.45 * width), layout="constrained")
    return growing(figure)


def growing(figure: Figure) -> Figure:
    """Let a figure grow by the height of its first legend."""
    _OURS.add(figure)
    return figure


def axes(ax: Axes | None, height: float | None = None, *, width: float | None = None) -> Axes:
    """Return the axes that were given, or those of a new figure."""
    if ax is None:
        ax = new_figure(width, height).subplots()
    elif not isinstance(ax, Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}")
    elif width is not None:
        raise InputError("width is that of a new figure: give ax or width, not both")
    ax.spines[["top", "right"]].set_visible(False)
    if room(ax)[0] < _NARROW:
        ax.tick_params(labelsize="small")
        for axis in (ax.xaxis, ax.yaxis):
            axis.label.set_fontsize("small")
    return ax


def finish(
    ax: Axes, keys: Sequence[Key] | None = None, legend: Any = True, title: str | None = None
) -> Axes:
    """End a picture: say which axes are logarithmic, add the legend, and make the labels fit.

    `keys` are the legend's entries; by default, the artists that have a label.
    """
    keys = list(zip(*ax.get_legend_handles_labels(), strict=True)) if keys is None else keys
    place, below = check_place(legend), 0.0
    if place and keys:
        drawn = add_legend(ax, keys, place, title)
        below = grow(ax.figure, drawn) if place == "below" else 0.0
    for axis in (ax.xaxis, ax.yaxis):
        fit_label(axis, below > 0)
    if ax.figure.figure.get_layout_engine() is None:
        _make_room(ax, below)
    return ax


def grow(figure: Any, legend: Legend) -> float:
    """Return the inches that a legend takes below a picture, and add them to a figure of ours."""
    inches = legend.get_window_extent().height / figure.dpi + 0.1
    if figure in _OURS:
        _OURS.remove(figure)
        figure.set_figheight(figure.get_figheight() + inches)
    return inches


def _make_room(ax: Axes, below: float) -> None:
    """In a figure that does no layout of its own, shrink these axes until all of them shows."""
    figure, cell = ax.figure, ax.get_subplotspec()
    if cell is None or figure.figure is not figure:
        return
    start = cell.get_position(figure.figure).transformed(figure.transFigure)
    pad, spare = 0.05 * figure.dpi, 0 if cell.is_last_row() else below * figure.dpi
    whole = ax.get_tightbbox(for_layout_only=True)
    assert whole is not None
    box = Bbox.from_extents(
        max(start.x0, ax.bbox.x0 - (ax.yaxis.get_tightbbox() or ax.bbox).x0 + pad),
        max(start.y0 + spare, ax.bbox.y0 - whole.y0 + pad),
        min(start.x1, figure.bbox.x1 - (whole.x1 - ax.bbox.x1) - pad),
        start.y1,
    )
    if min(box.width, box.height) > 0.4 * figure.dpi:
        ax.set_position(box.transformed(figure.transFigure.inverted()))
        ax.set_in_layout(True)


def titled(quantity: str, unit: str) -> str:
    """An axis label, with its unit."""
    unit = unit.replace(" (", ", ").replace(")", "")
    return f"{_NAMES.get(quantity, quantity.capitalize())} ({unit})"


def percent(prob: float) -> str:
    return f"{100 * prob:g}%"


def name_label(name: object, most: int = 32) -> str:
    """A sample's name as text that Matplotlib does not take for a formula, cut short if long."""
    text = printable(str(name))
    text = text if len(text) <= most else f"{text[: most // 2]}…{text[1 - most // 2 :]}"
    return text.replace("$", r"\$")


def count_ticks(axis: Axis) -> None:
    """Label an axis of counts with whole numbers, on either scale."""
    low, high = sorted(axis.get_view_interval())
    narrow = room(axis.axes)[0] < _NARROW and axis is axis.axes.xaxis
    most = 6 if not narrow else 5 if room(axis.axes)[0] > 3 else 4
    if axis.get_scale() == "log":
        steps = (1, 2, 5) if high < (30 if narrow else 300) * low else (1,)
        axis.set_major_locator(ticker.LogLocator(subs=steps, numticks=most * len(steps)))
        axis.set_minor_formatter(ticker.NullFormatter())
    else:
        axis.set_major_locator(
            ticker.MaxNLocator(most, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
        )
    if narrow and high >= (1e5 if room(axis.axes)[0] > 3 else 1e4):
        axis.set_major_formatter(ticker.EngFormatter(sep=""))
    elif high < 1e7:
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:,.10g}"))
