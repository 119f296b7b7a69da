"""The paper's two minimisers, which estimate the rank probabilities without an interval."""

from __future__ import annotations

from typing import Any

from bayesdiv._counts import Counts, as_counts
from bayesdiv._errors import InputError, check_choice, check_integer
from bayesdiv._minimise.baseline import Baseline
from bayesdiv._minimise.clusters import minimise_clusters

__all__ = ["Baseline", "minimise", "starting_point"]


def minimise(
    counts: Any,
    method: str = "clusters",
    *,
    seed: int | None = None,
    max_species: int | None = None,
) -> Baseline:
    """Estimate the number of species and their rank probabilities by minimisation."""
    sample = as_counts(counts)
    check_choice("method", method, ("clusters",))
    return minimise_clusters(sample, _check_cap(sample, max_species))


def starting_point(counts: Counts, max_species: int | None = None) -> Baseline:
    """The first minimiser with one coarse scan and few steps: enough to start a sampler."""
    return minimise_clusters(counts, _check_cap(counts, max_species), coarse=True)


def _check_cap(counts: Counts, max_species: int | None) -> int | None:
    if max_species is None:
        return None
    cap = check_integer("max_species", max_species, 1)
    if cap < counts.observed_species:
        raise InputError(
            f"max_species is {cap}, but {counts.observed_species} species were observed"
        )
    return cap
