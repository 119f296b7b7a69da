"""A line and a band for each sample, and the legend that goes with them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from bayesdiv.plots import _style
from bayesdiv.plots._legends import Key
from bayesdiv.plots._looks import COLOURS, MOST_NAMED, Look, looks
from bayesdiv.plots._style import BAND, BLACK, BLUE, GREY

DASHED = (0, (3, 1.5))


class Pen:
    """Draws samples in their looks, on one or several axes, and remembers what needs a key."""

    def __init__(
        self, names: Iterable[Any], prob: float, colors: Any, groups: Any, bands: bool | None
    ) -> None:
        self.looks = looks(names, colors, groups)
        self._named = {look.key: look for look in self.looks.values()}
        self._nameless = len(self._named) > MOST_NAMED
        if self._nameless and colors is None:
            self.looks = dict.fromkeys(self.looks, Look(None, BLUE, "o"))
        self._few = len(self.looks) <= len(COLOURS)
        self._bands = self._few if bands is None else bands
        self._percent = _style.percent(prob)
        self._notes: dict[str, Any] = {}
        self._estimated = False

    def curve(self, ax: Axes, name: Any, part: pd.DataFrame, edge: float = np.inf) -> None:
        """Draw a table's estimates along its index, dashed beyond `edge`, and its lower limits."""
        colour, is_open = self.looks[name].colour, part["lower_limit_only"].to_numpy(bool)
        x, known = part.index.to_numpy(float), part[["estimate", "low", "high"]].copy()
        known[is_open] = np.nan
        self._estimated |= not is_open.all()
        style: dict[str, Any] = {"color": colour, "linewidth": 1.5 if self._few else 0.9}
        style["alpha"] = 0.5 if self._nameless else None
        along = np.union1d(x, np.clip(edge, x[0], x[-1]))
        y = np.interp(along, x, known["estimate"])
        if edge >= x[0]:
            ax.plot(along[along <= edge], y[along <= edge], **style)
        if edge < x[-1]:
            ax.plot(along[along >= edge], y[along >= edge], linestyle=DASHED, **style)
            self._notes["Extrapolated"] = Line2D([], [], color=GREY, linestyle=DASHED)
        if self._bands and not is_open.all():
            ax.fill_between(x, known["low"], known["high"], color=colour, **BAND)
            shade = colour if len(self.looks) == 1 else GREY
            self._notes[f"{self._percent} band"] = Patch(color=shade, **BAND)
        if is_open.any():
            ax.plot(x[is_open], part["low"][is_open], "^", color=colour, markersize=4)
            self._notes["At least"] = Line2D([], [], color=GREY, marker="^", linestyle="")

    def observed(self, ax: Axes, name: Any, part: pd.DataFrame, label: str) -> None:
        """Draw the sample's own values, where few enough samples leave room for them."""
        if len(self.looks) <= 2 and part["observed"].notna().any():
            colour = BLACK if len(self.looks) == 1 else self.looks[name].colour
            ax.plot(part.index, part["observed"], ":", color=colour, linewidth=1.1)
            self._notes[label] = Line2D([], [], color=BLACK, linestyle=":", linewidth=1.1)

    def mark(self, ax: Axes, name: Any, x: Any, y: Any, meaning: str | None = None) -> None:
        """Draw a sample's symbol."""
        look, size = self.looks[name], 6 if self._few else 3 if self._nameless else 4.5
        ax.plot(x, y, look.marker, color=look.colour, ms=size, mec="white", mew=0.4, zorder=3)
        if meaning:
            self._notes[meaning] = Line2D([], [], color=GREY, marker="o", linestyle="", ms=5)

    def profiles(self, ax: Axes, table: pd.DataFrame) -> None:
        """Draw a table along the order q, for each `sample` if it has that level."""
        for name in self.looks:
            part = table if name is None else pd.DataFrame(table.xs(name, level="sample"))
            self.curve(ax, name, part)
            self.observed(ax, name, part, "Observed")
            if name is not None:
                whole = part[(part.index % 1 == 0) & ~part["lower_limit_only"]]
                self.mark(ax, name, whole.index, whole["estimate"])
        ax.set_xlabel("Order q (weight on common species)")

    def keys(self) -> list[Key]:
        """The samples or groups, then the kinds of line and symbol."""
        first = next(iter(self.looks.values()))
        if self._nameless or list(self._named) == [None]:
            text = f"Estimates for {len(self.looks):,} samples" if self._nameless else "Estimate"
            keys = [(Line2D([], [], color=first.colour), text)] if self._estimated else []
        else:
            keys = [
                (
                    Line2D([], [], color=look.colour, marker=look.marker, ms=5),
                    _style.name_label(key),
                )
                for key, look in self._named.items()
            ]
        return keys + [(artist, label) for label, artist in self._notes.items()]
