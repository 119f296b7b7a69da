"""What a minimiser returns, and the entropies of species held in groups."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from bayesdiv._counts import Integers
from bayesdiv._errors import InputError, check_number

Floats = NDArray[np.float64]

# Enumerating more species than this would take gigabytes.
_MOST_ENUMERATED = 10**8


@dataclass(frozen=True, eq=False, repr=False)
class Baseline:
    """A minimiser's point estimate of the community, without an interval.

    `multiplicities[g]` species have the probability `levels[g]` each, largest level first.
    `history` holds the objective ψ after each step, and `scan` maps each number of species that
    was tried to the least ψ found for it.
    """

    method: str
    levels: Floats
    multiplicities: Integers
    history: Floats
    scan: dict[int, float]

    def __post_init__(self) -> None:
        filled = self.multiplicities > 0
        order = np.argsort(-self.levels[filled], kind="stable")
        levels, multiplicities = self.levels[filled][order], self.multiplicities[filled][order]
        fields: dict[str, NDArray[Any]] = {
            "levels": levels / (levels @ multiplicities),
            "multiplicities": multiplicities.astype(np.int64),
            "history": np.array(self.history, np.float64),
        }
        for name, values in fields.items():
            values.flags.writeable = False
            object.__setattr__(self, name, values)
        object.__setattr__(self, "scan", dict(sorted(self.scan.items())))

    @property
    def richness(self) -> int:
        """The number of species, N."""
        return int(self.multiplicities.sum())

    @cached_property
    def probabilities(self) -> Floats:
        """The rank-ordered probabilities r, one per species."""
        if self.richness > _MOST_ENUMERATED:
            raise InputError(
                f"{self.richness:,} species are too many to list: use levels and multiplicities"
            )
        probabilities = np.repeat(self.levels, self.multiplicities)
        probabilities.flags.writeable = False
        return probabilities

    def renyi(self, q: float = 1, *, base: float | None = None) -> float:
        """The Rényi entropy of order q ≥ 0 (1 is Shannon's), in nats unless a base is given."""
        return grouped_renyi(self.levels, self.multiplicities, check_order(q)) / log_of_base(base)

    def hill(self, q: float = 1) -> float:
        """The Hill number of order q ≥ 0: the exponential of the Rényi entropy."""
        return math.exp(self.renyi(q))

    def __repr__(self) -> str:
        return (
            f"<Baseline by {self.method}: {self.richness:,} species, "
            f"Shannon entropy {self.renyi():.3f} nats, ψ = {self.history[-1]:.4g}>"
        )


def grouped_renyi(levels: Floats, multiplicities: ArrayLike, q: float) -> float:
    """The Rényi entropy, in nats, of `multiplicities` species at each positive level."""
    logs, masses = np.log(levels), levels * multiplicities
    top = logs.max()
    if q == 1:
        entropy = -(masses @ logs)
    elif q > 1e18:
        entropy = -top
    elif abs(q - 1) < 0.01:
        entropy = np.log1p(masses @ np.expm1((q - 1) * logs)) / (1 - q)
    else:
        entropy = np.log(masses @ np.exp((q - 1) * (logs - top))) / (1 - q) - top
    return max(0.0, float(entropy))


def check_order(q: object) -> float:
    """Return the order of an entropy as a float."""
    order = math.inf if isinstance(q, float) and q == math.inf else check_number("q", q)
    if order < 0:
        raise InputError(f"q must be 0 or more, not {q}")
    return order


def log_of_base(base: object) -> float:
    """The number of nats in one unit of entropy."""
    return 1.0 if base is None else math.log(check_number("base", base, above=1))
