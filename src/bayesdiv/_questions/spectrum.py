"""Posterior communities on one grid of probabilities, so that a sum over species is a product."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy import special

from bayesdiv._base.grouped import Floats
from bayesdiv._fit.view import view
from bayesdiv._posterior.abundance import TabulatedAbundance
from bayesdiv._questions.subsamples import community_terms, hill_numbers

if TYPE_CHECKING:
    from bayesdiv._fit.result import Fit
    from bayesdiv._posterior.communities import Communities

LARGEST_SIZE = 2**62
_DRAWS = 1000
_SPACING = 1 / 16
# Nodes in logit p. Below the first, even the largest sample hardly meets a species twice.
_LOWEST, _HIGHEST = -56.0, 36.0
_NODES = np.arange(_LOWEST - _SPACING, _HIGHEST + 3 * _SPACING, _SPACING)


@dataclass(frozen=True, eq=False)
class Spectrum:
    """`species[d, g]` weighs the node `logits[g]` in draw d, whose N is `richness[d]`.

    The weights are those of cubic interpolation, so sums are right to about one part in 10^6.
    """

    logits: Floats
    species: Floats
    richness: Floats

    @classmethod
    def of(cls, fit: Fit, *, unseen_only: bool = False) -> Spectrum:
        """Lay out about a thousand of the fit's draws: every species, or those not in its data."""
        communities = _thinned(view(fit).communities)
        table = np.zeros((len(communities), _NODES.size))
        for block in communities.blocks():
            kept = block.times_seen == 0 if unseen_only else slice(None)
            rows = block.spread(np.arange(float(len(block))))[kept].astype(np.intp)
            part = table[block.first : block.first + len(block)]
            _deposit(part, rows, block.log_probability[kept], block.species[kept])
        used = table.any(axis=0)
        richness = communities.unseen.astype(float) + communities.trusted.observed_species
        return cls(_NODES[used], table[:, used], richness)

    @property
    def probabilities(self) -> Floats:
        return special.expit(self.logits)

    def log_missed(self, sizes: Floats) -> Floats:
        """The log chance that a sample misses a species: a row per node, a column per size."""
        return np.outer(special.log_expit(-self.logits), sizes)

    def found(self, sizes: Floats) -> Floats:
        """The expected number of these species in a sample: a row per draw, a column per size."""
        return np.maximum(self.species @ -np.expm1(self.log_missed(sizes)), 0)

    def coverage(self, sizes: Floats) -> Floats:
        """One less the expected share of individuals that a sample misses among these species."""
        missed = self.probabilities[:, None] * np.exp(np.maximum(self.log_missed(sizes), -300))
        return np.clip(1 - self.species @ missed, 0, 1)

    def hill(self, sizes: Sequence[int], orders: Sequence[float]) -> Floats:
        """The Hill numbers of samples, along draws, sizes and orders."""
        terms = np.hstack([community_terms(self.logits, size, orders) for size in sizes])
        sums = (self.species @ terms).reshape(len(self.species), len(sizes), -1)
        hill = [hill_numbers(sums[:, j], size, orders) for j, size in enumerate(sizes)]
        return np.minimum(np.stack(hill, axis=1), self.richness[:, None, None])


@dataclass(frozen=True, eq=False)
class Crossing:
    """Where each draw's rising curve meets its target: `share` of the way past `sizes[left]`."""

    sizes: Floats
    left: np.ndarray
    share: Floats
    reached: np.ndarray

    @classmethod
    def of(cls, curve: Callable[[Floats], Floats], target: Floats | float, least: int) -> Crossing:
        """Bracket all draws by doubling the size from `least`, then look closer."""
        goal = np.reshape(target, (-1, 1))
        coarse = np.unique([least, *2.0 ** np.arange(LARGEST_SIZE.bit_length())])
        short = (curve(coarse) < goal).sum(axis=1)
        start, stop = coarse[np.clip([short.min() - 1, short.max() + 1], 0, coarse.size - 1)]
        points = 128 + 4 * int(math.log2(stop / max(start, 1)))
        sizes = np.unique([start, *np.geomspace(max(start, 1), stop, points).round()])
        values = curve(sizes)
        left = np.clip((values < goal).sum(axis=1) - 1, 0, max(sizes.size - 2, 0))
        ends = np.minimum(left[:, None] + [0, 1], sizes.size - 1)
        below, above = np.take_along_axis(values, ends, axis=1).T
        share = np.clip((goal[:, 0] - below) / np.maximum(above - below, 1e-200), 0, 1)
        return cls(sizes, left, share, short < coarse.size)

    @property
    def size(self) -> Floats:
        """The size at each draw's crossing; infinite if no sample gets there."""
        size = np.interp(self.left + self.share, np.arange(self.sizes.size), self.sizes)
        return np.where(self.reached, size, np.inf)

    def read(self, values: Floats) -> Floats:
        """Interpolate values along draws, sizes and orders at each draw's crossing."""
        draws, right = np.arange(self.left.size), np.minimum(self.left + 1, self.sizes.size - 1)
        below, above = values[draws, self.left], values[draws, right]
        return below + self.share[:, None] * (above - below)


def _thinned(communities: Communities) -> Communities:
    kept, abundance = slice(None, None, max(1, len(communities) // _DRAWS)), communities.abundance
    if isinstance(abundance, TabulatedAbundance):
        abundance = dataclasses.replace(abundance, log_density=abundance.log_density[kept])
    else:
        shape, rate = abundance.shape[kept], abundance.rate[kept]
        abundance = dataclasses.replace(abundance, shape=shape, rate=rate)
    return dataclasses.replace(communities, abundance=abundance, unseen=communities.unseen[kept])


def _deposit(table: Floats, rows: np.ndarray, logs: Floats, species: Floats) -> None:
    """Share each group among its four nearest nodes. Rarer groups keep only their mass."""
    inside = np.clip(logs, _LOWEST, -math.exp(-_HIGHEST))
    weight = species * np.exp(np.minimum(logs - _LOWEST, 0))
    place = (inside - np.log(-np.expm1(inside)) - _LOWEST) / _SPACING
    first = place.astype(np.intp)
    t, cells = place - first, rows * _NODES.size + first
    outer, inner = weight * t * (t - 1) / 6, weight * (t + 1) * (t - 2) / 2
    flat = table.reshape(-1)
    for step, part in enumerate((outer * (2 - t), inner * (t - 1), -inner * t, outer * (t + 1))):
        np.add.at(flat, cells + step, part)
