"""What a site's sample says of each species, as numbers of independent sightings.

Individuals drawn at random are independent. In units they are clumped, so a species' count is
divided by its variance among the units over its mean, and a rare species counts once in a unit.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse, special

from bayesdiv._base.grouped import Floats
from bayesdiv._samples.counts import Counts
from bayesdiv._samples.units import Sample

# A species found in no more units than this, and in at most a third of them, counts as rare.
_RARE = 8
_MOST_UNITS = 500


@dataclass(frozen=True, eq=False)
class Tally:
    """Per species: its `total`, and the units it was `found` in, each with its sampling variance.

    Without `units`, both are its number of individuals. `matrices` holds those of the sites.
    """

    total: Floats
    found: Floats
    total_variance: Floats
    found_variance: Floats
    units: int = 0
    matrices: tuple[Any, ...] = ()

    @classmethod
    def of(cls, sample: Sample, place: dict[str, int]) -> Tally:
        """Lay a sample out with each species at its `place`; those without one are left out."""
        pairs = [(j, place[name]) for j, name in enumerate(sample.names or ()) if name in place]
        own, pooled = np.array(pairs, np.intp).reshape(-1, 2).T
        shape = sample.observed_species, len(place)
        move = sparse.csr_array((np.ones(own.size), (own, pooled)), shape)
        if isinstance(sample, Counts):
            return cls(*[sample.abundances @ move] * 4)
        units, found = sample.units, sample.incidence @ move
        binomial = found * (units - found) / (units - 1)
        if sample.matrix is None:
            return cls(found, found, binomial, binomial, units)
        matrix = sparse.csr_array(sample.matrix @ move)
        total = matrix.sum(axis=0)
        variance = np.maximum(units * matrix.power(2).sum(axis=0) - total**2, 0) / (units - 1)
        return cls(total, found, variance, binomial, units, (matrix,))

    def __add__(self, other: Tally) -> Tally:
        return Tally(*(value + vars(other)[name] for name, value in vars(self).items()))


def sightings(left: Tally, right: Tally) -> Floats:
    """Each species' independent sightings, a column per side."""
    totals = np.column_stack([left.total, right.total])
    if not left.units:
        return totals
    both, found = left + right, np.column_stack([left.found, right.found])
    rare = both.found <= min(_RARE, both.units / 3)
    amounts = np.where(rare[:, None], found, totals)
    amount = np.maximum(amounts.sum(axis=1), 1)
    variance = np.where(rare, both.found_variance, both.total_variance)
    # Two units' worth of independent individuals keep a few like counts from passing for exact.
    dispersion = (variance / amount * (both.units - 2) + 2) / both.units
    alone = runs(left, right) * (found > 0)
    return np.where(found.all(axis=1, keepdims=True), amounts / dispersion[:, None], alone)


def runs(left: Tally, right: Tally) -> Floats:
    """For each side, the run of sightings that is as likely as all of a species' finds being there.

    A unit counts for more than one sighting where most units hold the species.
    """
    found, units = left.found + right.found, left.units + right.units
    if not units:
        return np.column_stack([found, found])
    columns = []
    for side in (left.units, right.units):
        fits = np.minimum(found, side)
        chance = special.betaln(units - fits + 1, fits + 1) - special.betaln(
            side - fits + 1, fits + 1
        )
        chance += np.log((units + 1) / (side + 1))
        columns.append(np.where(found > side, 1e30, chance / np.log(side / units)))
    return np.column_stack(columns)


def standardised(matrices: Sequence[Any], signs: Floats) -> Floats:
    """Each unit's departure from its site's mean, signed, and scaled to length 1 for a species."""
    step = -(-sum(matrix.shape[0] for matrix in matrices) // _MOST_UNITS)
    parts = []
    for matrix, sign in zip(matrices, signs, strict=True):
        # Sums of units have the same covariances between species as the units themselves.
        rows = np.arange(matrix.shape[0])
        groups = rows % max(2, rows.size // step)
        gather = sparse.csr_array((np.ones(rows.size), (groups, rows)))
        mean = np.bincount(groups)[:, None] * (matrix.sum(axis=0) / rows.size)
        parts.append(sign * ((gather @ matrix).toarray() - mean))
    residuals = np.vstack(parts)
    return residuals / np.maximum(np.linalg.norm(residuals, axis=0), 1e-6)


def design_effect(left: Tally, right: Tally) -> float:
    """How much species that share units inflate the variance of the sum of squared differences."""
    matrices = left.matrices + right.matrices
    if not matrices:
        return 1.0
    products = squares = 0.0
    for matrix in matrices:
        residuals = standardised([matrix], np.ones(1))
        gram, own = residuals @ residuals.T, residuals**2 @ (residuals**2).T
        apart = ~np.eye(len(gram), dtype=bool)
        products += gram[apart].var() * apart.sum()
        squares += own[apart].sum()
    return max(1.0, products / max(squares, 1e-9))
