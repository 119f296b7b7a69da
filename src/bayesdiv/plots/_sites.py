"""Pictures that set sites side by side."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from bayesdiv._base.errors import InputError
from bayesdiv.plots import _data, _style
from bayesdiv.plots._style import BAND, BLACK, BLUE, COLOURS, GREY, RED

if TYPE_CHECKING:
    from bayesdiv._fit.result import Fit

_MOST_NAMES = 300


def profile(
    fit: Fit | Mapping[str, Fit],
    kind: str = "hill",
    *,
    q: Iterable[float] | None = None,
    base: float | None = None,
    prob: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Draw the "hill" numbers or "renyi" entropies against their order, for one fit or several."""
    table = _data.profile_data(fit, kind, q=q, base=base, prob=prob)
    if np.isinf(table.index.get_level_values("q")).any():
        raise InputError("q = inf has no place on an axis; profile_data gives its numbers")
    ax = _curves(table, prob, ax, "Observed")
    top, bottom = ax.dataLim.ymax, ax.dataLim.ymin
    if kind == "hill":
        ax.set_yscale("log" if top > 30 * bottom else "linear")
        _style.count_ticks(ax.yaxis)
    ax.set_xlabel("Order q (higher gives common species more weight)")
    ax.set_ylabel(_style.titled(kind, table["unit"].iloc[0]))
    return ax


def accumulation(
    fit: Fit | Mapping[str, Fit],
    quantity: str = "richness",
    *,
    sizes: Iterable[int] | None = None,
    prob: float = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Draw what a sample of each size is expected to show: richness, hill1, hill2 or coverage."""
    table = _data.accumulation_data(fit, quantity, sizes=sizes, prob=prob)
    ax = _curves(table, prob, ax, "The sample, rarefied", mark_end=sizes is None)
    ax.set(
        xlabel="Sample size (individuals)", ylabel=_style.titled(quantity, table["unit"].iloc[0])
    )
    _style.count_ticks(ax.xaxis)
    if quantity == "richness":
        _style.count_ticks(ax.yaxis)
    return ax


def forest(
    fits: Mapping[str, Fit],
    quantity: str = "richness",
    *,
    size: int | str | None = None,
    coverage: float | str | None = None,
    base: float | None = None,
    prob: float = 0.95,
    sort: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """Draw one quantity of `bayesdiv.diversity`, a row per sample. A new figure grows to suit."""
    table = _data.forest_data(
        fits, quantity, size=size, coverage=coverage, base=base, prob=prob, sort=sort
    )
    ax = _style.axes(ax, forest_height(len(table)))
    rows, is_open = np.arange(len(table)), table["lower_limit_only"].to_numpy()
    known = table[~is_open]
    if len(known):
        label = f"Estimate, {_style.percent(prob)} interval"
        ax.hlines(rows[~is_open], known["low"], known["high"], color=BLUE)
        ax.plot(known["estimate"], rows[~is_open], "o", color=BLUE, markersize=4, label=label)
    if is_open.any():
        ax.plot(table["low"][is_open], rows[is_open], ">", color=RED, label="At least")
    if table["observed"].notna().any():
        ax.plot(table["observed"], rows, "|", color=BLACK, markersize=7, label="Observed")
    if quantity in ("richness", "hill1", "hill2") and ax.dataLim.xmax > 30 * ax.dataLim.xmin:
        ax.set_xscale("log")
        _style.count_ticks(ax.xaxis)
    points = 72 * ax.bbox.height / ax.figure.dpi / len(table)
    step = max(-(-len(table) // _MOST_NAMES), int(np.ceil(5 / points)))
    names = [_style.name_label(name) for name in table.index[::step]]
    ax.set_yticks(rows[::step], names, fontsize=min(9, max(points, 5)))
    level = {"size": size, "coverage": coverage}
    at = "".join(
        f", at the smallest {name}" if value == "smallest" else f", at {name} {value:,}"
        for name, value in level.items()
        if value is not None
    )
    ax.set_xlabel(_style.titled(quantity, table["unit"].iloc[0]) + at)
    ax.set_ylim(len(table) - 0.3, -0.7)
    ax.grid(color="0.92", linewidth=0.6)
    ax.set_axisbelow(True)
    _style.legend(ax, loc="lower right", bbox_to_anchor=(1, 1), ncols=3, columnspacing=1)
    return ax


def forest_height(samples: int) -> float:
    """The inches in which the names of this many samples stay apart."""
    return 1.3 + 0.16 * min(samples, _MOST_NAMES) + 0.1 * min(samples, 6)


def _curves(
    table: pd.DataFrame, prob: float, ax: Axes | None, observed: str, *, mark_end: bool = False
) -> Axes:
    """Draw each sample's line and band. Where there are too many to colour, draw only the lines."""
    ax = _style.axes(ax)
    parts: dict[Any, pd.DataFrame] = {None: table}
    if "sample" in table.index.names:
        parts = {
            name: part.droplevel("sample") for name, part in table.groupby(level=0, sort=False)
        }
    crowded = len(parts) > len(COLOURS)
    keys: list[tuple[Any, str]] = []
    for place, (name, part) in enumerate(parts.items()):
        colour, is_open = BLUE if crowded else COLOURS[place], part["lower_limit_only"]
        known = part[["estimate", "low", "high"]].mask(is_open, axis=0)
        style: dict[str, Any] = {"alpha": 0.5, "linewidth": 0.8} if crowded else {}
        (line,) = ax.plot(part.index, known["estimate"], color=colour, **style)
        ax.plot(part.index, part["low"].where(is_open), "^", color=colour, markersize=4)
        if mark_end:
            end = part["observed"].dropna()
            ax.plot(end.index[-1], end.iloc[-1], "o", color=colour, markersize=3 if crowded else 6)
        if not crowded:
            ax.fill_between(part.index, known["low"], known["high"], color=colour, **BAND)
            ax.plot(part.index, part["observed"], ":", color=BLACK if name is None else colour)
            if name is not None:
                keys.append((line, _style.name_label(name)))
            elif not is_open.all():
                keys.append((line, f"Posterior, with {_style.percent(prob)} band"))
    if crowded:
        keys.append((line, f"Estimates for {len(parts):,} samples"))
    else:
        keys.append((Line2D([], [], color=BLACK, linestyle=":"), observed))
    if table["lower_limit_only"].any():
        keys.append((Line2D([], [], color=GREY, marker="^", linestyle=""), "At least"))
    title = None if crowded or None in parts else f"With {_style.percent(prob)} bands"
    _style.legend(ax, *zip(*keys, strict=True), title=title, title_fontsize="small")
    return ax
