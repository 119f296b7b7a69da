"""The conditions under which a fit deserves less trust, each in plain words."""

from __future__ import annotations

import math

import numpy as np

from bayesdiv._model.designs import IndividualsDesign
from bayesdiv._model.problem import Problem
from bayesdiv._posterior.predictive import Prediction
from bayesdiv._posterior.sampler import Draws

# Values of `open_orders`: entropies of a lower order than this have only a lower limit.
_NONE, _RICHNESS, _ALL = 0.0, 1.0, 2.0
_RICH_SAMPLE = 25
_WIDE_RATIO = 8
_BAD_FIT = 0.01
NOT_CONVERGED = "The sampler has not converged"


def assess(problem: Problem, draws: Draws, prediction: Prediction) -> tuple[list[str], float]:
    """Return the warnings, and the order below which entropies have only a lower limit."""
    low, high = np.quantile(draws.posterior["richness"], [0.025, 0.975])
    limit, open_orders = _upper_limit(problem, low, high)
    if problem.total == problem.design.effort:
        return [], _NONE  # Everything was counted, and nothing rests on the model.
    found = [_tiny(problem), *problem.design.doubts(), limit, _no_singletons(problem)]
    if prediction.p_value < _BAD_FIT:
        advice = "" if problem.family.name == "flexible" else "try the flexible model, and "
        found.append(
            f"The model fits the cluster counts badly (predictive p = {prediction.p_value:.3f}), "
            f"so the intervals may be wrong: {advice}check the counts for filtering or errors."
        )
    if draws.faults:
        found.append(
            f"{NOT_CONVERGED} ({'; '.join(draws.faults)}), so the intervals are rough. "
            "Fit again with more draws."
        )
    return [warning for warning in found if warning], open_orders


def _tiny(problem: Problem) -> str | None:
    counts = problem.trusted
    if isinstance(problem.design, IndividualsDesign) and counts.sample_size <= 2:
        seen = "one individual was" if counts.sample_size == 1 else "two individuals were"
        return f"Only {seen} counted, so the results reflect the prior. Count more individuals."
    if counts.observed_species == 1:
        return (
            "Only one species was seen, so the chance of others rests on the prior. "
            "Check that the sample is complete."
        )
    return None


def _upper_limit(problem: Problem, low: float, high: float) -> tuple[str | None, float]:
    """Say what sets the upper limit of richness, where the data do not."""
    counts, cap = problem.trusted, problem.cap
    once, more = problem.design.seen_once, problem.design.sample_more
    repeats = counts.sample_size - counts.observed_species
    share = counts.singletons / counts.sample_size
    if share >= 0.95 or (repeats <= 2 and share > 0.5):
        condition = f"Almost all species are {once}, with almost no repeats"
        return (
            f"{condition if repeats else f'All species are {once}'}, so only a lower limit is "
            f"known for richness and the entropies. {more.capitalize()}.",
            _ALL,
        )
    if problem.max_species is None and high > cap / 10:
        return (
            "The posterior reaches the end of the grid, so only a lower limit is known for "
            f"richness. {more.capitalize()}, or set max_species from a regional list.",
            _RICHNESS,
        )
    if high > counts.observed_species and high >= cap - 0.1 * (cap - low):
        return (
            f"Richness presses against max_species = {cap:,}: that cap, not the sample, sets its "
            "upper limit. Check that the cap is right.",
            _NONE,
        )
    if high > _WIDE_RATIO * low:
        return (
            f"Richness rests mostly on the prior: its interval spans a factor of {high / low:.0f}, "
            f"and the truth may lie above it. Rely on the lower limit, or {more}.",
            _NONE,
        )
    return None, _NONE


def _no_singletons(problem: Problem) -> str | None:
    counts = problem.trusted
    species, mean = counts.observed_species, counts.sample_size / counts.observed_species
    if counts.singletons or problem.min_count > 1 or species < _RICH_SAMPLE:
        return None
    if not isinstance(problem.design, IndividualsDesign):
        return None
    # A deep sample of a fairly even community has good reason to hold no singletons.
    variation = np.average((counts.times_seen / mean - 1) ** 2, weights=counts.clusters)
    if variation - 1 / mean < 0.5 and species * mean * math.exp(-mean) < 3:
        return None
    return (
        f"No singletons among {species:,} species. If rare ones were removed, as by DADA2 or an "
        "abundance filter, these data do not support a richness estimate: set min_count=2 "
        "(--min-count 2), or the filter's threshold."
    )
