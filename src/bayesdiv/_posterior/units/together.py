"""Normal scores that tie together the species that occur together: a Gaussian copula.

Each unit gets one normal multiplier. A species' score is the sum of its residuals times these, so
two species' scores are correlated as their residuals are.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from bayesdiv._base.grouped import Floats
from bayesdiv._posterior.units.clumps import K

_FARTHEST = 6.0
K.update(t="all", indep=0.0)


@dataclass(frozen=True, eq=False)
class Together:
    """The scores of a matrix's species, for their occupancy and for their counts where present."""

    matrix: sparse.csc_array
    rare: np.ndarray
    design_effect: float

    def draw(
        self, draws: int, rng: np.random.Generator, rarity: Floats | None
    ) -> tuple[Floats, Floats]:
        """Return the two kinds of score, each with a row per draw and a column per species."""
        units, species = self.matrix.shape
        multipliers = rng.standard_normal((units, draws))
        multipliers -= multipliers.mean(axis=0)
        if rarity is not None and K["couple"] and self.design_effect > 1:
            odd = np.bincount(self.matrix[:, self.rare].indices, minlength=units).astype(float)
            odd = (odd - odd.mean()) / max(float(np.linalg.norm(odd - odd.mean())), 1e-9)
            tie, own = (1 - 1 / self.design_effect) ** K["couple"], odd @ multipliers
            multipliers += np.outer(odd, tie * rarity + (np.sqrt(1 - tie**2) - 1) * own)
        # Few units give only a rough idea of the variance, as in Student's t.
        directions, freedom = self._influence
        freedom = max(freedom if K["kurt"] else units - 1, 3)
        scale = np.sqrt(freedom / rng.chisquare(freedom, draws))
        if K["t"] == "dir":
            multipliers += directions @ (directions.T @ multipliers) * (scale - 1)
            scale[:] = 1
        residuals, blind = self._residuals
        scores = (residuals @ multipliers).T
        scores[:, blind] = rng.standard_normal((draws, blind.size))
        if K["indep"]:
            scores = np.sqrt(1 - K["indep"]) * scores + np.sqrt(K["indep"]) * rng.standard_normal(
                scores.shape
            )
        scores = np.clip(scores * scale[:, None], -_FARTHEST, _FARTHEST)
        return scores[:, :species], scores[:, species:]

    @cached_property
    def _influence(self) -> tuple[Floats, float]:
        matrix, units = self.matrix, self.matrix.shape[0]
        p = matrix.sum(axis=0) / matrix.sum()
        weights = np.column_stack([-np.log(p) + p @ np.log(p), p @ p - p])
        pulls = matrix @ weights
        directions, sizes, _ = np.linalg.svd(pulls, full_matrices=False)
        a = pulls[:, 0]
        kurtosis = units * (a**4).sum() / max((a @ a) ** 2, 1e-300)
        freedom = 2 * units / max(kurtosis - (units - 3) / (units - 1), 1e-9)
        return directions[:, sizes > 1e-9], min(freedom, units - 1)

    @cached_property
    def _residuals(self) -> tuple[sparse.csr_array, np.ndarray]:
        """Rows that make scores of variance 1 from centred multipliers, and the empty rows."""
        matrix, units = self.matrix, self.matrix.shape[0]
        found = np.diff(matrix.indptr)
        beyond = matrix.data - np.repeat(matrix.sum(axis=0) / found, found)
        squares = found * (1 - found / units), np.add.reduceat(beyond**2, matrix.indptr[:-1])
        rows = []
        for values, square in zip((1.0, beyond), squares, strict=True):
            scaled = values / np.repeat(np.sqrt(np.where(square > 1e-9, square, np.inf)), found)
            rows.append(
                sparse.csr_array((scaled, matrix.indices, matrix.indptr), matrix.shape[::-1])
            )
        return sparse.vstack(rows, format="csr"), np.flatnonzero(np.concatenate(squares) <= 1e-9)
