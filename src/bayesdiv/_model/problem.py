"""Everything that defines one sample's likelihood, checked and laid out on its grids."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bayesdiv._base.errors import InputError, check_integer
from bayesdiv._base.grouped import Floats
from bayesdiv._minimise import starting_point
from bayesdiv._model import quadrature, richness
from bayesdiv._model.families import Family, as_family, default_log_prior
from bayesdiv._samples.counts import MAX_COUNT, Counts, as_counts

_LARGEST_MIN_COUNT = 100


class Start(NamedTuple):
    """The mean and the standard deviation of log abundance in the minimiser's community."""

    location: float
    spread: float


@dataclass(frozen=True, eq=False)
class Problem:
    """A sample and the model's settings. `refinement` multiplies the nodes of both grids."""

    counts: Counts
    family: Family
    max_species: int | None
    richness_prior: Any
    min_count: int
    refinement: float = 1.0

    @classmethod
    def checked(
        cls, counts: Any, model: Any, max_species: Any, richness_prior: Any, min_count: Any
    ) -> Problem:
        if max_species is not None:
            max_species = check_integer("max_species", max_species, 1)
        min_count = check_integer("min_count", min_count, 1)
        problem = cls(as_counts(counts), as_family(model), max_species, richness_prior, min_count)
        if min_count > _LARGEST_MIN_COUNT:
            raise InputError(f"min_count is {min_count}, above the limit of {_LARGEST_MIN_COUNT}")
        if problem.counts.times_seen[-1] < min_count:
            raise InputError(f"min_count is {min_count}, but no species was seen that often")
        if problem.cap < (observed := problem.trusted.observed_species):
            raise InputError(f"max_species is {max_species}, but {observed} species were observed")
        if problem.cap > 2 * MAX_COUNT:
            raise InputError(f"max_species is {max_species}, above the limit of 2 × 10^15")
        return problem

    @cached_property
    def trusted(self) -> Counts:
        """The species seen `min_count` times or more: the data of the likelihood."""
        counts, kept = self.counts, self.counts.times_seen >= self.min_count
        if kept.all():
            return counts
        if counts.names is None:
            return Counts.from_frequencies(counts.times_seen[kept], counts.clusters[kept])
        names = counts.names[: counts.clusters[kept].sum()]
        return Counts.from_abundances(dict(zip(names, counts.abundances.tolist(), strict=False)))

    @cached_property
    def cap(self) -> int:
        return self.max_species or richness.default_cap(self.trusted)

    @cached_property
    def quadrature(self) -> quadrature.Quadrature:
        return quadrature.place_nodes(self.trusted, self.refinement)

    @cached_property
    def resolution(self) -> float:
        return quadrature.resolution(self.trusted)

    @cached_property
    def grid(self) -> richness.RichnessGrid:
        # A user's prior may be sharper than the likelihood.
        refinement = self.refinement * (1 if self.richness_prior is None else 4)
        return richness.richness_grid(self.trusted.observed_species, self.cap, refinement)

    @cached_property
    def log_prior(self) -> Floats:
        if self.richness_prior is None:
            return default_log_prior(self.family, self.grid.richness)
        return richness.log_prior_on(self.grid, self.richness_prior)

    @cached_property
    def start(self) -> Start:
        found = starting_point(self.trusted, self.cap)
        # The minimiser may give unseen species no probability; a start needs a finite logarithm.
        expected = found.levels * self.trusted.sample_size
        logs = np.log(np.maximum(expected, 0.05 * min(1, expected.max())))
        location = np.average(logs, weights=found.multiplicities)
        variance = np.average((logs - location) ** 2, weights=found.multiplicities)
        return Start(float(location), float(np.sqrt(variance)))
