"""What the pictures share: colours, axes, labels and legends."""

from __future__ import annotations

from typing import Any

import matplotlib.pyplot as plt
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from bayesdiv._base.errors import InputError
from bayesdiv._base.text import printable

# Okabe and Ito's colours, which people with any kind of colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
BLUE, RED = COLOURS[:2]
BLACK, GREY = "#000000", "#666666"
BAND: dict[str, Any] = {"alpha": 0.22, "linewidth": 0}
SIZE = (6.0, 4.0)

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


def axes(ax: Axes | None, height: float = SIZE[1]) -> Axes:
    """Return the axes that were given, or those of a new figure."""
    if ax is None:
        ax = plt.subplots(figsize=(SIZE[0], height), layout="constrained")[1]
    elif not isinstance(ax, Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not {type(ax).__name__}")
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def titled(quantity: str, unit: str) -> str:
    """An axis label, with its unit."""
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
    if axis.get_scale() == "log":
        steps = (1, 2, 5) if high < 300 * low else (1,)
        axis.set_major_locator(ticker.LogLocator(subs=steps, numticks=6 if len(steps) == 1 else 12))
        axis.set_minor_formatter(ticker.NullFormatter())
    else:
        axis.set_major_locator(
            ticker.MaxNLocator(6, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
        )
    if high < 1e7:
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:,.10g}"))


def legend(ax: Axes, *entries: Any, **options: Any) -> None:
    ax.legend(*entries, frameon=False, fontsize="small", **options)
