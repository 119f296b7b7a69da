"""The smooth family and sharp levels, to be weighed by their evidence."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple, Self

from bayesdiv._base.errors import InputError, check_share
from bayesdiv._base.text import counted
from bayesdiv._model.families.contract import Family
from bayesdiv._model.families.flexible import SIGNED, Flexible
from bayesdiv._model.families.levels import Levels
from bayesdiv._model.priors import Prior

# The columns of `Fit.parts`.
PART_COLUMNS = ("prior", "weight", "log_evidence", "error")


@dataclass(frozen=True)
class Mixture(Flexible):
    """The default: the community is either smooth, as in `Flexible`, or has sharp `levels`.

    The first four arguments are those of `Flexible`, with defaults that give power laws more room.
    `share` is the prior probability of the levels, and `Fit.parts` shows how the sample weighs
    them. All parts have the same prior on N: 1 / (N (N + 500)³), unless it is replaced.

    >>> Mixture(levels=Levels(1), share=0.5).levels.count
    (1,)
    """

    name: ClassVar[str] = "mixture"
    spread: Prior | float = field(default=Prior("TruncatedNormal", mu=1.8, sigma=0.6))
    skew: Prior | float = field(default=Prior("Normal", mu=1.8, sigma=0.7), metadata=SIGNED)
    floor: Prior | float = field(default=Prior("Normal", mu=-0.75, sigma=2.5), metadata=SIGNED)
    levels: Levels = field(default=Levels(), metadata={"setting": True})
    share: float = field(default=0.1, metadata={"setting": True})

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.roughness, Prior):
            raise InputError("a Mixture's roughness must be a number; Flexible takes a prior on it")
        if not isinstance(self.levels, Levels):
            raise InputError(f"levels must be a Levels, such as Levels(2), not {self.levels!r}")
        object.__setattr__(self, "share", check_share("share", self.share))

    def widened(self, factor: float) -> Self:
        return dataclasses.replace(super().widened(factor), levels=self.levels.widened(factor))


class Part(NamedTuple):
    """A family with one set of parameters, its number of levels or 0, and its prior probability."""

    name: str
    family: Family
    levels: int
    prior: float


def parts_of(family: Family) -> list[Part]:
    """The parts that a fit weighs: a smooth one first, then the levels from the fewest."""
    if type(family) is Mixture:
        # A mixture's own `log_density` is that of its smooth part.
        smooth = Part(Flexible.name, family, 0, 1 - family.share)
        sharp = parts_of(family.levels)
        return [smooth, *(part._replace(prior=part.prior * family.share) for part in sharp)]
    if type(family) is Levels:
        prior = 1 / len(family.count)
        return [
            Part(counted(count, "level"), dataclasses.replace(family, count=(count,)), count, prior)
            for count in family.count
        ]
    return [Part(family.name, family, 0, 1.0)]


def main_part(family: Family) -> Part:
    """The part that stands for a family where one PyMC model must: smooth, or the most levels."""
    parts = parts_of(family)
    return parts[-1] if parts[0].levels else parts[0]
