"""A few sharp classes of abundance."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np

from bayesdiv._base.errors import InputError, check_integer, check_number
from bayesdiv._model.families.contract import BuiltIn, Nodes

_MOST_LEVELS = 6


@dataclass(frozen=True, init=False)
class Levels(BuiltIn):
    """Every species has one of a few abundances, as in an even or a mock community.

    `count` is the number of levels, or several numbers, which are equally likely before the data
    and are weighed by their evidence. The levels' log abundances are normal, with standard
    deviation `spacing`. Their shares of the species are the softmax of normal values with standard
    deviation `imbalance`. Unless it is replaced, the prior on N is 1 / (N (N + 500)³).

    >>> Levels(2, spacing=2)
    Levels(count=(2,), spacing=2.0, imbalance=0.8)
    """

    name: ClassVar[str] = "levels"
    count: tuple[int, ...] = field(metadata={"setting": True})
    spacing: float = field(metadata={"deviation": True})
    imbalance: float = field(metadata={"deviation": True})

    def __init__(
        self, count: int | Iterable[int] = (1, 2, 3), spacing: float = 1.0, imbalance: float = 0.8
    ) -> None:
        given = count if isinstance(count, Iterable) and not isinstance(count, str) else [count]
        counts = tuple(sorted({check_integer("count", number, 1) for number in given}))
        if not counts or counts[-1] > _MOST_LEVELS:
            raise InputError(
                f"count must be one or more numbers of levels from 1 to {_MOST_LEVELS}, not "
                f"{count!r}; for more, use the flexible model"
            )
        object.__setattr__(self, "count", counts)
        object.__setattr__(self, "spacing", check_number("spacing", spacing, 0))
        object.__setattr__(self, "imbalance", check_number("imbalance", imbalance, 0))

    def declare(self) -> tuple[Any, Any]:
        """Add the variables of the largest count to the enclosing PyMC model.

        Return the levels' distances from their mean, in ascending order, and their log shares.
        """
        import pymc as pm
        import pytensor.tensor as pt

        count = self.count[-1]
        if count == 1:
            return pt.zeros(1), pt.zeros(1)
        places = pm.Normal(
            "places",
            shape=count,
            transform=pm.distributions.transforms.ordered,
            initval=np.linspace(-1, 1, count),
        )
        logits = self.imbalance * pm.Normal("sizes", shape=count)
        return self.spacing * (places - places.mean()), logits - pt.log(pt.exp(logits).sum())

    def log_density(self, nodes: Nodes) -> Any:
        """Levels as narrow as the nodes allow, for use in other families. `fit` has them sharp."""
        import pytensor.tensor as pt

        offsets, log_shares = self.declare()
        terms = log_shares - ((nodes.centred[:, None] - offsets) / nodes.resolution) ** 2 / 2
        top = terms.max(axis=1)
        return top + pt.log(pt.exp(terms - top[:, None]).sum(axis=1))
