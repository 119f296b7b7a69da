"""Each species' mean count in the units where it is present.

The individuals beyond the first in an occupied unit are negative binomial, with a mean e and a
dispersion of the species' own. Across species, log e scatters about a line in occupancy, which
is fitted to the survey. A species met once borrows from the others, and one met often does not.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize, sparse, special

from bayesdiv._base.grouped import Floats

K = {
    "borrow": 6.0,
    "own": 0,
    "curve": 1,
    "link": 0.9,
    "loose": 1,
    "em": 0,
    "nu": 3,
    "up": 1,
    "couple": 1,
    "kurt": 0,
    "dscale": 1,
}
# A species' posterior is tabulated at these normal scores, from a grid in its own deviations.
_SCORES = np.linspace(-4, 4, 33)
_COARSE, _FINE = np.linspace(-6, 6, 17), np.linspace(-9, 9, 145)
# Normal priors on the line's intercept, its slope, the step up for a species in every unit, the
# log scatter about the line, and that scatter's step up.
_PRIOR_MEAN = np.array([0.0, 0.5, 0.5, 0.3, -0.3, 0.3, 0.0])
_PRIOR_SD = np.array([3.0, 0.7, 2.0, 0.7, 0.7, 0.7, 0.4])
_SCATTER = [0, 2, 3]


@dataclass(frozen=True, eq=False)
class Clumps:
    """The posterior of log e: a row of `quantiles` per species, and a last for one never met.

    `dispersion` is the squared coefficient of variation beyond Poisson's. `pull` turns three
    standard normal errors of the line into each row's shift.
    """

    quantiles: Floats
    dispersion: Floats
    pull: Floats
    centre: Floats
    scatter: Floats
    link: Floats

    @classmethod
    def of(cls, matrix: sparse.csc_array) -> Clumps:
        units, found = matrix.shape[0], np.diff(matrix.indptr).astype(float)
        extra = matrix.sum(axis=0) - found
        pairs = np.add.reduceat((matrix.data - 1) * (matrix.data - 2), matrix.indptr[:-1])
        dispersion = _dispersions(found, extra, pairs)
        data = _Data(np.append(found, 1e-9), np.append(extra, 0), dispersion)
        share = np.append(found, 1) / units
        occupancy = np.log(-np.log1p(-share * units / (units + 1)))
        terms = np.column_stack(
            [np.ones_like(share), occupancy, share**units, np.exp(occupancy) * K["curve"]]
        )
        line = _fit_line(data, terms)
        centre, scatter = _prior(line, terms)
        base = scatter = scatter * K["loose"]
        for _ in range(K["em"]):
            points, weights, _ = data.posterior(centre, scatter, _COARSE)
            z2 = (weights * (points - centre[:, None]) ** 2).sum(axis=1) / base**2
            scatter = base * np.sqrt((K["nu"] + z2) / (K["nu"] + 1) * K["up"])
        points, weights, _ = data.posterior(centre, scatter, _FINE)
        mean = (weights * points).sum(axis=1)
        borrowed = np.minimum((weights * (points - mean[:, None]) ** 2).sum(axis=1) / scatter**2, 1)
        information = (terms.T * (1 - borrowed) / scatter**2) @ terms + np.diag(_PRIOR_SD[:4] ** -2)
        pull = borrowed[:, None] * terms @ np.linalg.cholesky(np.linalg.inv(information))
        rate = np.exp(occupancy)
        vagueness = np.sqrt(np.expm1(rate) / units) / rate
        link = np.clip((line[1] + line[3] * rate * K["curve"]) * vagueness / scatter, 0, K["link"])
        return cls(_quantiles(points, weights), dispersion, pull, centre, scatter, link)

    def draw(
        self, scores: Floats, by_occupancy: Floats, rng: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Read e at normal `scores`: a row per draw, a column per species."""
        shift = rng.standard_normal((len(scores), 4)) @ self.pull[:-1].T
        logs, link = _read(self.quantiles[:-1], scores), self.link[:-1]
        above = (logs - self.centre[:-1]) / self.scatter[:-1]
        return np.exp(logs + shift), link * above + np.sqrt(1 - link**2) * by_occupancy

    def stranger(self, scores: Floats) -> Floats:
        """The same for a species of which nothing is known but that it is rare."""
        return np.exp(np.interp(scores, _SCORES, self.quantiles[-1]))


class _Data(NamedTuple):
    found: Floats
    extra: Floats
    dispersion: Floats

    def posterior(self, centre: Floats, scatter: Floats, steps: Floats) -> tuple[Floats, ...]:
        """Points in log e around each species' mode, their weights, and the log of their sum."""
        extra, log_dispersion = self.extra, np.log(self.dispersion)
        size = extra + self.found / self.dispersion
        own = np.log((extra + 0.5) / self.found)
        mode = np.where(extra > 0, own, np.minimum(own, centre))
        for _ in range(60):
            rising = special.expit(mode + log_dispersion)
            curvature = size * rising * (1 - rising) + scatter**-2
            step = (extra - size * rising - (mode - centre) / scatter**2) / curvature
            mode = mode + np.clip(step, -0.7, 0.7)
            if np.abs(step).max() < 1e-6:
                break
        points = mode[:, None] + steps / np.sqrt(curvature)[:, None]
        odds = points + log_dispersion[:, None]
        logs = extra[:, None] * special.log_expit(odds)
        logs += (size - extra)[:, None] * special.log_expit(-odds)
        logs -= ((points - centre[:, None]) / scatter[:, None]) ** 2 / 2
        total = special.logsumexp(logs, axis=1)
        return points, np.exp(logs - total[:, None]), total - np.log(scatter * np.sqrt(curvature))


def _dispersions(found: Floats, extra: Floats, pairs: Floats) -> Floats:
    """Each species' dispersion, shrunk towards the survey's, which comes last.

    Given its total, the chance that two extra individuals share a unit is (1 + d) / (Y + d).
    """
    shared = np.divide(pairs, extra * (extra - 1), out=1 / found, where=extra > 1)
    weight = (found - 1) * np.maximum(extra - 1, 0) / (extra + found)

    def misfit(log_dispersion: float) -> float:
        d = np.exp(log_dispersion)
        # One imaginary species with a dispersion of 1 settles a survey that says nothing.
        return float((weight * found) @ (shared - (1 + d) / (found + d))) - np.tanh(log_dispersion)

    ends = -9.0, 9.0
    common = np.exp(
        ends[0]
        if misfit(ends[0]) <= 0
        else optimize.brentq(misfit, *ends)
        if misfit(ends[1]) < 0
        else ends[1]
    )
    own = np.maximum((found * shared - 1) * found / np.maximum(found - 1, 1), 0)
    each = (weight * own + K["borrow"] * common) / (weight + K["borrow"])
    if K["own"]:
        each = np.maximum(each, np.where(weight > 1, own, 0))
    return np.append(each, common) * K["dscale"]


def _prior(line: Floats, terms: Floats) -> tuple[Floats, Floats]:
    return terms @ line[:4], np.exp(terms[:, _SCATTER] @ line[4:])


def _fit_line(data: _Data, terms: Floats) -> Floats:
    """The line and the scatter of highest posterior density, with each species' e summed out."""

    def loss(line: Floats) -> tuple[float, Floats]:
        centre, scatter = _prior(line, terms)
        points, weights, total = data.posterior(centre, scatter, _COARSE)
        z, off = (points - centre[:, None]) / scatter[:, None], (line - _PRIOR_MEAN) / _PRIOR_SD
        by_centre, by_scatter = (weights * z).sum(1) / scatter, (weights * z**2).sum(1) - 1
        gradient = np.concatenate([by_centre @ terms, by_scatter @ terms[:, _SCATTER]])
        return off @ off / 2 - total.sum(), off / _PRIOR_SD - gradient

    start = _PRIOR_MEAN.copy()
    start[0] = np.mean(np.log((data.extra + 0.5) / data.found)[:-1] - terms[:-1, 1:] @ start[1:4])
    limits = [(-30, 30), (-5, 5), (-20, 20), (-5, 5), (-3, 2), (-2, 3), (-1, 1)]
    return optimize.minimize(loss, start, jac=True, method="L-BFGS-B", bounds=limits, tol=1e-10).x


def _quantiles(points: Floats, weights: Floats) -> Floats:
    below = np.cumsum(weights, axis=1) - weights / 2
    scores = special.ndtri(np.clip(below, 1e-15, 1 - 1e-15))
    return np.array([np.interp(_SCORES, z, x) for z, x in zip(scores, points, strict=True)])


def _read(quantiles: Floats, scores: Floats) -> Floats:
    """Interpolate each column of `scores` in its row of `quantiles`, and go straight on beyond."""
    place = (scores - _SCORES[0]) / (_SCORES[1] - _SCORES[0])
    left = np.clip(place.astype(np.intp), 0, _SCORES.size - 2)
    cells, flat = left + _SCORES.size * np.arange(len(quantiles)), quantiles.ravel()
    return flat[cells] + (place - left) * (flat[cells + 1] - flat[cells])
