"""The communities that a problem's sampling design makes of the draws of G."""

from __future__ import annotations

from bayesdiv._model.designs import UnitsDesign
from bayesdiv._model.problem import Problem
from bayesdiv._posterior.abundance import Abundance
from bayesdiv._posterior.communities import Communities
from bayesdiv._posterior.remainder import Population
from bayesdiv._posterior.units.communities import UnitCommunities
from bayesdiv._samples.counts import Integers


def communities_of(
    problem: Problem, abundance: Abundance, unseen: Integers, seed: int
) -> Communities:
    """`unseen` counts every species missed, including those outside a finite area."""
    design = problem.design
    shared = design.totals, problem.min_count, abundance, unseen, seed
    if isinstance(design, UnitsDesign):
        return UnitCommunities(*shared, design, problem.total)
    return Communities(*shared) if problem.total is None else Population(*shared, problem.total)
