"""Priors on the ranks: each is a distribution of the species' log abundances."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass, field
from typing import Any, ClassVar, Protocol, runtime_checkable

import numpy as np

from bayesdiv._counts import Counts
from bayesdiv._errors import InputError, check_choice
from bayesdiv._grouped import Floats
from bayesdiv._model.priors import Prior, check_prior, declare

_SIGNED = {"signed": True}
_TAIL_START = 150


@dataclass(frozen=True, eq=False)
class Nodes:
    """The points at which a `Family` gives its density.

    `log_abundance` is the log of a species' expected count, as a NumPy array. `centred` is that
    less the model's free `location`, as a tensor. A density should be no narrower than
    `resolution`, which is far below what `counts` can detect.
    """

    log_abundance: Floats
    centred: Any
    resolution: float
    counts: Counts


@runtime_checkable
class Family(Protocol):
    """What `fit` needs of a prior on the ranks. Any class with these two members will do."""

    @property
    def name(self) -> str:
        """The name in tables and saved fits."""

    def log_density(self, nodes: Nodes) -> Any:
        """Declare the shape's PyMC variables; return the log density of log abundance.

        It is called inside a PyMC model, and need not be normalised.
        """


@dataclass(frozen=True)
class BuiltIn:
    """A family whose fields are priors, or numbers that fix their parameters."""

    def __post_init__(self) -> None:
        for item in dataclasses.fields(self):
            positive = not item.metadata.get("signed")
            checked = check_prior(item.name, getattr(self, item.name), positive=positive)
            object.__setattr__(self, item.name, checked)

    @property
    def priors(self) -> dict[str, Prior | float]:
        return {item.name: getattr(self, item.name) for item in dataclasses.fields(self)}


@dataclass(frozen=True)
class Dirichlet(BuiltIn):
    """The ordered Dirichlet(α): abundances are Gamma(α), and the likelihood is in closed form.

    α = 1 is MacArthur's broken stick, α → 0 Fisher's log-series, and α → ∞ an even community.

    >>> Dirichlet(concentration=1)
    Dirichlet(concentration=1.0)
    """

    name: ClassVar[str] = "dirichlet"
    concentration: Prior | float = field(default=Prior("LogNormal", mu=0, sigma=2))

    def log_density(self, nodes: Nodes) -> Any:
        import pytensor.tensor as pt

        concentration = declare("concentration", self.concentration)
        return concentration * (nodes.centred - pt.exp(nodes.centred))


@dataclass(frozen=True)
class Lognormal(BuiltIn):
    """Preston's community: log abundance is normal, with standard deviation `spread`.

    >>> Lognormal()
    Lognormal(spread=Prior('HalfNormal', sigma=2.0))
    """

    name: ClassVar[str] = "lognormal"
    spread: Prior | float = field(default=Prior("HalfNormal", sigma=2))

    def log_density(self, nodes: Nodes) -> Any:
        variance = declare("spread", self.spread) ** 2 + nodes.resolution**2
        return -(nodes.centred**2) / (2 * variance)


@dataclass(frozen=True)
class Flexible(BuiltIn):
    """The default: a generalised gamma, with a floor under the rarest species and smooth bumps.

    `spread` is about the standard deviation of log abundance. `skew` is 0 for a lognormal, and
    equals `spread` for a Dirichlet. `floor` is the floor's place in standard deviations from the
    peak: far below 0 it does nothing, and above 0 it leaves a Zipf-like power law. `roughness`
    scales the bumps. Unless it is replaced, the prior on N is 1 / (N (N + 150)²).

    >>> Flexible(roughness=0.2).floor
    Prior('Normal', mu=-2.0, sigma=1.8)
    """

    name: ClassVar[str] = "flexible"
    spread: Prior | float = field(default=Prior("TruncatedNormal", mu=1.6, sigma=0.7))
    skew: Prior | float = field(default=Prior("Normal", mu=1.4, sigma=0.7), metadata=_SIGNED)
    floor: Prior | float = field(default=Prior("Normal", mu=-2, sigma=1.8), metadata=_SIGNED)
    roughness: Prior | float = 0.5

    def log_density(self, nodes: Nodes) -> Any:
        import pymc as pm
        import pytensor.tensor as pt

        spread = pt.sqrt(declare("spread", self.spread) ** 2 + nodes.resolution**2)
        skew, floor = declare("skew", self.skew), declare("floor", self.floor)
        # A high floor leaves only the body's flank. Stretching and shifting the body to make up
        # for that keeps `spread` and `location` near the deviation and the mean of what is left.
        # The shift is a least-squares fit of that mean. It changes no result, as `location` has a
        # flat prior, but it eases sampling.
        stretch = 1 + 0.8 * pt.softplus(floor)
        width, skew = spread * stretch, skew / stretch
        shift = 0.9 * pt.softplus(1.04 * floor + 0.96 * skew + 0.54) - 0.06
        shift -= skew * (0.47 + 0.64 * pt.sigmoid(1.17 * floor + 0.47))
        z = nodes.centred / width + shift
        y = pt.minimum(skew * z, 200)
        small = pt.abs(y) < 0.01
        safe = pt.switch(small, 1, y)
        series = 1 / 2 + y / 6 + y**2 / 24 + y**3 / 120
        body = -(z**2) * pt.switch(small, series, (pt.expm1(safe) - safe) / safe**2)
        softness = pt.sqrt((1.3 * nodes.resolution) ** 2 + (0.08 * spread) ** 2)
        wall = -pt.exp(pt.minimum((floor - z) * width / softness, 200))
        basis = bump_basis(nodes.log_abundance, nodes.counts)
        bumps = declare("roughness", self.roughness) * pm.Normal("bumps", shape=len(basis))
        return body + wall + bumps @ basis


def default_log_prior(family: Family, richness: Floats) -> Floats:
    """The prior on N: 1/N, with a lighter tail under the flexible family.

    That family holds power laws, under which no sample can tell a thousand rare species from a
    million rarer ones. With 1/N alone its upper limit would be the end of the grid.
    """
    tail = 2 * np.log(richness + _TAIL_START) if isinstance(family, Flexible) else 0
    return -np.log(richness) - tail


def default_prior_formula(family: Family) -> str:
    """`default_log_prior` as a methods section would give it."""
    return f"1/(N (N + {_TAIL_START})²)" if isinstance(family, Flexible) else "1/N"


def bump_basis(log_abundance: Floats, counts: Counts) -> Floats:
    """Gaussian bumps, a row each, over the abundances that the sample says something about."""
    low, high = np.log(counts.times_seen[[0, -1]]) + np.array([-2.0, 0.5])
    spacing = max(1.0, (high - low) / 11)
    centres = np.arange(low, high + spacing / 2, spacing)
    return np.exp(-0.5 * ((log_abundance - centres[:, None]) / (0.8 * spacing)) ** 2)


@dataclass(frozen=True)
class Unavailable:
    """Stands for a user's family or extended model in a fit, which keeps draws but no code."""

    name: str

    def log_density(self, nodes: Nodes) -> Any:
        raise InputError(f"a fit keeps the draws of the model {self.name!r}, but not its code")


FAMILIES: dict[str, Any] = {family.name: family for family in (Flexible, Dirichlet, Lognormal)}


def as_family(model: Any) -> Family:
    """Accept a family's name or a family."""
    if isinstance(model, str):
        return FAMILIES[check_choice("model", model, FAMILIES)]()
    if isinstance(model, type) or not isinstance(model, Family):
        raise InputError(
            f"model must be one of {', '.join(FAMILIES)}, or an object with a name and a "
            f"log_density method, such as Lognormal(); not {model!r}"
        )
    return model
