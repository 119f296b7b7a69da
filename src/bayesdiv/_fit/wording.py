"""A built-in model and its sampler, in the words of a methods section."""

from __future__ import annotations

from typing import Any

from bayesdiv._model.priors import Prior

_SHAPES = {
    "flexible": "a generalised gamma distribution with a floor and smooth departures",
    "dirichlet": "a gamma distribution, which gives the ranks an ordered Dirichlet prior",
    "lognormal": "a lognormal distribution",
}


def model_sentence(family: Any) -> str:
    """Complete "species abundances were assumed to follow"."""
    priors = "; ".join(_prior(name, prior) for name, prior in family.priors.items())
    return f"{_SHAPES[family.name]} (the {family.name} model: {priors})"


def sampler_sentence(family: Any) -> str:
    """Say how the posterior was sampled, without a full stop."""
    return "The posterior was sampled with the No-U-Turn sampler"


def _prior(name: str, prior: Prior | float) -> str:
    if not isinstance(prior, Prior):
        return f"{name} = {prior:g}"
    return f"{name} ~ {prior.distribution}({', '.join(f'{v:g}' for _, v in prior.arguments)})"
