"""Pictures of one fit."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes

from bayesdiv._base.quantities import Quantity
from bayesdiv._fit.view import view
from bayesdiv.plots import _data, _style
from bayesdiv.plots._style import BAND, BLACK, BLUE, GREY, RED

if TYPE_CHECKING:
    from bayesdiv._fit.result import Fit

_BELOW_LEGEND = 0.76


def rank_abundance(
    fit: Fit, *, prob: float = 0.95, baseline: bool = True, ax: Axes | None = None
) -> Axes:
    """Draw the ranks' probabilities with their band, the sample, the unseen tail and the baseline.

    The band reaches the bottom of the picture at ranks that the community may not have. The tail
    is the ranks past the number of observed species.

    >>> fit = bd.fit(bd.example("spiders")["girdled"], seed=1, progress=False)
    >>> bd.plots.rank_abundance(fit).get_xlabel()
    'Rank (commonest species first)'
    """
    table, ax = _data.rank_abundance_data(fit, prob=prob), _style.axes(ax)
    ranks, seen = table.index.to_numpy(), view(fit).trusted.observed_species
    shown = table[["observed", "estimate", "high", *(["baseline"] if baseline else [])]].to_numpy()
    bottom = max(shown[shown > 0].min() / 4, table["observed"].min() / 1e3)
    parts = [(ranks <= seen, BLUE, f"Posterior, with {_style.percent(prob)} band")]
    if ranks[-1] > seen:
        end = ", up to the lower limit" if view(fit).lower_limit_only(Quantity("richness")) else ""
        parts.append((ranks >= seen, RED, f"Unseen tail{end}"))
    for rows, colour, label in parts:
        part = table[rows].clip(lower=bottom / 10)
        ax.fill_between(ranks[rows], part["low"], part["high"], color=colour, **BAND)
        ax.plot(ranks[rows], part["estimate"], color=colour, label=label)
    ax.plot(ranks, table["observed"], "o", color=BLACK, markersize=3, label="Observed")
    if baseline:
        ax.plot(ranks, table["baseline"], "--", color=GREY, label="The paper's minimiser")
    ax.set(
        xscale="log" if ranks[-1] > max(8 * seen, 100) or ranks[-1] > 2000 else "linear",
        yscale="log",
        ylim=(bottom, 1.5 * np.nanmax(shown)),
        xlabel="Rank (commonest species first)",
        ylabel="Probability (share of individuals)",
    )
    _style.count_ticks(ax.xaxis)
    _style.legend(ax, loc="lower left" if ax.get_xscale() == "log" else "upper right")
    return ax


def richness(fit: Fit, *, prob: float = 0.95, ax: Axes | None = None) -> Axes:
    """Draw the posterior of the number of species, its interval and the observed number."""
    table, row = _data.richness_data(fit), fit.summary(prob).loc["richness"]
    ax, edges = _style.axes(ax), np.append(table["first"], table["last"].iloc[-1] + 1) - 0.5
    logarithmic = edges[-1] > 5 * edges[0] + 3
    density = table["probability"] / np.diff(np.log10(edges) if logarithmic else edges)
    ax.set(
        xscale="log" if logarithmic else "linear",
        xlabel=_style.titled("richness", "species"),
        ylabel=f"Posterior probability (per {'tenfold' if logarithmic else 'species'})",
    )
    is_open = row["lower_limit_only"]
    ax.stairs(density, edges, fill=True, color=GREY if is_open else BLUE, alpha=0.45)
    # The lines and the band stop short of the legend.
    line = partial(ax.axvline, ymax=_BELOW_LEGEND)
    line(row["observed"], color=BLACK, linestyle=":", label=f"Observed: {row.observed:,.0f}")
    if is_open:
        label = f"At least {row.low:,.0f}; the rest is the prior's"
        line(row["low"], color=RED, label=label)
    else:
        line(row["estimate"], color=BLUE, label=f"Estimate: {row.estimate:,.0f}")
        label = f"{_style.percent(prob)} interval: {row.low:,.0f} to {row.high:,.0f}"
        limits = row["low"] - 0.5, row["high"] + 0.5
        ax.axvspan(*limits, ymax=_BELOW_LEGEND, color=BLUE, alpha=0.12, linewidth=0, label=label)
    ax.set_ylim(0, density.max() / _BELOW_LEGEND)
    _style.count_ticks(ax.xaxis)
    _style.legend(ax, loc="upper right")
    return ax


def clusters(fit: Fit, *, prob: float = 0.95, ax: Axes | None = None) -> Axes:
    """Draw the numbers of species seen once, twice and so on, against the model's predictions."""
    table, ax = _data.clusters_data(fit, prob=prob), _style.axes(ax)
    places = np.arange(len(table))
    label = f"Predicted, with {_style.percent(prob)} interval"
    ax.vlines(places, table["low"], table["high"], color=BLUE, linewidth=7, alpha=0.3)
    ax.plot(places, table["estimate"], "_", color=BLUE, markersize=11, mew=2, label=label)
    ax.plot(places, table["observed"], "o", color=BLACK, markersize=4, label="Observed")
    step = -(-len(table) // 16)
    labels = [text if len(text) < 10 else _from(text) for text in table.index[::step]]
    ax.set_xticks(places[::step], labels, rotation=45, ha="right", rotation_mode="anchor")
    top = table[["high", "observed"]].to_numpy().max()
    if top > 200:
        ax.set_yscale("symlog", linthresh=1, linscale=0.4)
        ax.set_ylim(-0.4, 8 * top)
    else:
        ax.set_ylim(-0.04 * top, 1.25 * top)
        _style.count_ticks(ax.yaxis)
    ax.set(xlabel="Times seen (individuals)", ylabel="Cluster count (species)")
    ax.set_xlim(-0.6, len(table) - 0.4)
    _style.legend(ax, loc="upper right")
    return ax


def _from(label: str) -> str:
    """Shorten the label of a bin of large counts to its start."""
    start = int(label.rstrip("+").partition("-")[0])
    return f"from {start:,}" if start < 10**6 else f"from {start:.1e}"
