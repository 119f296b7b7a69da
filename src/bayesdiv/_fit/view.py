"""What the layers above may know of a fit, whatever its family and its sampling design."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from bayesdiv._base.grouped import Floats, check_orders, grouped_renyi, log_of_base
from bayesdiv._base.quantities import Quantity, quantities
from bayesdiv._model.problem import Problem
from bayesdiv._samples.counts import Counts

if TYPE_CHECKING:
    import xarray as xr

    from bayesdiv._fit.record import Record
    from bayesdiv._posterior.communities import Communities


@dataclass(eq=False)
class View:
    """A fit's parts, and the few things that every question asks of them."""

    problem: Problem
    posterior: xr.Dataset
    communities: Communities
    record: Record

    @property
    def trusted(self) -> Counts:
        """How often each species that the likelihood uses was seen."""
        return self.problem.trusted

    @property
    def effort(self) -> int:
        """The size of the sample, in `effort_noun`s."""
        return self.trusted.sample_size

    @property
    def effort_noun(self) -> str:
        """What sampling effort is counted in, in the singular."""
        return "individual"

    @property
    def frequencies(self) -> tuple[Floats, np.ndarray]:
        """The sample's own probabilities in ascending order, and the number of species at each."""
        return self.trusted.times_seen / self.trusted.sample_size, self.trusted.clusters

    def unit(self, quantity: Quantity, base: float | None = None) -> str:
        """What a quantity is measured in."""
        return quantity.unit(base)

    def observed(self, quantity: Quantity, base: float | None = None) -> float:
        """A quantity's value in the sample itself."""
        if quantity.kind in ("renyi", "hill"):
            entropy = grouped_renyi(*self.frequencies, quantity.order)
            return float(quantity.of_entropy(entropy, base))
        values = {"richness": self.trusted.observed_species, "unseen": 0, "coverage": 1}
        return float(values[quantity.kind])

    def draws(self, q: Any = (), base: float | None = None) -> dict[Quantity, Floats]:
        """Flat draws of every quantity in the summary."""
        log_of_base(base)
        stored = self.posterior["q"].values.tolist()
        orders = check_orders([*(order for order in stored if order), *check_orders(q)])
        renyi = self.renyi(orders)
        return {
            quantity: quantity.of_entropy(renyi[:, orders.index(quantity.order)], base)
            if quantity.kind in ("renyi", "hill")
            else self.posterior[quantity.kind].values.ravel()
            for quantity in quantities(orders)
        }

    def renyi(self, orders: list[float]) -> Floats:
        """Flat draws of the entropies in nats, a column per order."""
        stored = self.posterior["renyi"]
        if set(orders) <= set(stored["q"].values):
            return stored.sel(q=orders).values.reshape(-1, len(orders))
        return np.concatenate([block.renyi(orders) for block in self.communities.blocks()])

    def lower_limit_only(self, quantity: Quantity) -> bool:
        """Tell if the data set only a lower limit for a quantity."""
        return quantity.kind != "coverage" and min(quantity.order, 1) < self.record.open_orders


def view(fit: Any) -> View:
    """The way into a fit for the rest of the package."""
    return fit._view
