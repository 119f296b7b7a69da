"""The reported quantities: their names, their units, and how people read them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from bayesdiv._base.grouped import log_of_base

if TYPE_CHECKING:
    import pandas as pd


class Quantity(NamedTuple):
    """`kind` is richness, unseen, renyi, hill or coverage; `order` is q, or 0."""

    kind: str
    order: float = 0.0

    @property
    def name(self) -> str:
        if self == ("renyi", 1):
            return "shannon"
        return f"{self.kind}{self.order:.12g}" if self.kind in ("renyi", "hill") else self.kind

    def unit(self, base: float | None = None, shares_of: str = "individuals") -> str:
        """The entropies of anything but individuals say so."""
        label = "" if shares_of == "individuals" else " (incidence)"
        if self.kind == "renyi":
            name = {None: "nats", math.e: "nats", 2: "bits"}.get(base) or f"log base {base:g}"
            return name + label
        units = {"hill": f"effective species{label}", "coverage": f"share of {shares_of}"}
        return units.get(self.kind, "species")

    def of_entropy(self, nats: Any, base: float | None = None) -> Any:
        """Convert a Rényi entropy of this order into this quantity."""
        if self.kind == "renyi":
            return np.divide(nats, log_of_base(base))
        return np.exp(nats) if self.order else np.rint(np.exp(nats))


def quantities(orders: Sequence[float]) -> list[Quantity]:
    """The rows of a summary."""
    entropies = [Quantity(kind, order) for kind in ("renyi", "hill") for order in sorted(orders)]
    return [Quantity("richness"), Quantity("unseen"), *entropies, Quantity("coverage")]


def readable(summary: pd.DataFrame, prob: float) -> pd.DataFrame:
    """Write a summary's numbers as text, with "at least" where only a lower limit is known."""
    import pandas as pd

    rows = []
    for row in summary.to_dict("records"):
        places = _places(row)
        observed, estimate, low, high = (
            f"{row[column]:,.{places}f}" for column in ("observed", "estimate", "low", "high")
        )
        bounded = not row["lower_limit_only"]
        interval = f"{low} to {high}" if bounded else f"at least {low}"
        rows.append((observed, estimate if bounded else "unknown", interval, row["unit"]))
    columns = ["observed", "estimate", f"{100 * prob:g}% interval", "unit"]
    return pd.DataFrame(rows, summary.index, columns)


def _places(row: dict[Any, Any]) -> int:
    """Enough decimals to show the interval's width to two digits."""
    width = row["high"] - row["low"]
    if row["unit"] == "species":
        return 0
    least = 0 if row["unit"].startswith("effective species") else 2
    return min(max(1 - math.floor(math.log10(width)), least), 6) if width > 0 else 2
