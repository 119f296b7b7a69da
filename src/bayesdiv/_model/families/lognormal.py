"""Preston's lognormal."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, ClassVar

from bayesdiv._model.families.contract import BuiltIn, Nodes
from bayesdiv._model.priors import Prior, declare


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
