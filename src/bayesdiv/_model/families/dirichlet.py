"""The ordered Dirichlet."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, ClassVar

from bayesdiv._model.families.contract import BuiltIn, Nodes
from bayesdiv._model.priors import Prior, declare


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
