"""Diversity and evenness: of the whole community, at a common size, or at a common coverage."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from bayesdiv._base.errors import InputError, check_share
from bayesdiv._base.grouped import Floats, check_orders, log_of_base
from bayesdiv._base.quantities import Quantity, quantities
from bayesdiv._fit.view import view
from bayesdiv._questions import answers
from bayesdiv._questions.spectrum import Crossing, Spectrum
from bayesdiv._questions.subsamples import rarefy

if TYPE_CHECKING:
    from bayesdiv._fit.result import Fit

SMALLEST = "smallest"
# A coverage of 1 takes an endless sample.
_FULLEST = 0.9999


class Measure(NamedTuple):
    """One quantity of one fit. `limits` replaces `low` or `high` where the data set none."""

    draws: Floats
    observed: float
    unit: str
    lower_limit_only: bool
    whole: bool = False
    limits: Mapping[str, float] = {}

    def row(self, prob: float) -> dict[str, Any]:
        limits = answers.interval(self.draws, prob, whole=self.whole) | dict(self.limits)
        flags = {"unit": self.unit, "lower_limit_only": self.lower_limit_only and not self.limits}
        return {"observed": float(self.observed), **limits, **flags}


@dataclass(frozen=True)
class Standard:
    """The size or the coverage at which fits are measured; with neither, the whole community."""

    size: int | None
    coverage: float | None
    orders: list[float]
    base: float | None

    @classmethod
    def checked(cls, fits: Iterable[Fit], size: Any, coverage: Any, q: Any, base: Any) -> Standard:
        """Check the arguments. `fits` is read only to find the smallest size or coverage."""
        orders = sorted(order for order in check_orders(q) if order)
        log_of_base(base)
        if size is not None and coverage is not None:
            raise InputError("give a size or a coverage, not both")
        if size is not None or coverage is not None:
            answers.check_sample_order(orders[-1])
        if isinstance(size, str) and size == SMALLEST:
            size = min((view(fit).effort for fit in fits), default=1)
        if isinstance(coverage, str) and coverage == SMALLEST:
            medians = (float(view(fit).posterior["coverage"].median()) for fit in fits)
            coverage = min([_FULLEST, *medians])
        return cls(
            None if size is None else answers.check_size("size", size),
            None if coverage is None else check_share("coverage", coverage),
            orders,
            base,
        )

    def measure(self, fit: Fit, *, evenness: bool) -> dict[str, Measure]:
        """Draw every quantity of a fit."""
        whole = self.size is None and self.coverage is None
        measures = self._community(fit) if whole else self._sample(fit)
        return measures | (_evenness(measures, self.orders) if evenness else {})

    def _community(self, fit: Fit) -> dict[str, Measure]:
        observed = fit.summary(q=self.orders, base=self.base)["observed"]
        wanted = quantities(self.orders)
        return {
            quantity.name: Measure(
                draws.astype(float),
                observed[quantity.name],
                quantity.unit(self.base),
                view(fit).lower_limit_only(quantity),
                whole=quantity.kind in ("richness", "unseen"),
            )
            for quantity, draws in view(fit).draws(self.orders, self.base).items()
            if quantity in wanted
        }

    def _sample(self, fit: Fit) -> dict[str, Measure]:
        spectrum, orders, trusted = Spectrum.of(fit), [0.0, *self.orders], view(fit).trusted
        if self.size is not None:
            hill = spectrum.hill([self.size], orders)[:, 0]
            coverage = spectrum.coverage(np.array([float(self.size)]))[:, 0]
            sizes = np.full_like(coverage, self.size)
            observed = rarefy(trusted, [self.size], orders)[0]
        else:
            assert self.coverage is not None
            crossing = Crossing.of(spectrum.coverage, self.coverage, least=1)
            hill = crossing.read(spectrum.hill([int(size) for size in crossing.sizes], orders))
            sizes, coverage = crossing.size, np.full(len(hill), self.coverage)
            observed = np.full(len(orders) + 1, np.nan)
        far = np.quantile(sizes, 0.975, method="inverted_cdf")
        measures = {}
        for quantity in quantities(self.orders):
            if quantity.kind in ("richness", "renyi", "hill"):
                column = orders.index(quantity.order)
                values = np.append(hill[:, column], observed[column])
                if quantity.kind == "renyi":
                    values = quantity.of_entropy(np.log(values), self.base)
                flag = bool(answers.is_open(fit, quantity, far))
                unit = quantity.unit(self.base)
                measures[quantity.name] = Measure(values[:-1], values[-1], unit, flag)
        endless = self.size is None and (measures["richness"].lower_limit_only or math.isinf(far))
        return measures | {
            "coverage": Measure(coverage, observed[-1], Quantity("coverage").unit(), False),
            "size": Measure(np.ceil(sizes), trusted.sample_size, "individuals", endless, True),
        }


def diversity(
    fit: Fit | Mapping[str, Fit],
    *,
    size: int | str | None = None,
    coverage: float | str | None = None,
    q: float | Iterable[float] = (),
    base: float | None = None,
    prob: float = 0.95,
) -> pd.DataFrame:
    """Tabulate diversity and evenness, at a common sample size or coverage if one is given.

    With neither, the rows of `Fit.summary` describe the whole community. With `size` they are the
    points of `accumulation` there. With `coverage`, each posterior community is read at the size
    at which its own expected coverage is that high (Chao and Jost 2012, Ecology 93:2533). Either
    may be "smallest", the least among the fits; the rows `size` and `coverage` then show it.

    `evenness1` and `evenness2` are Hill numbers over richness, and `pielou` is Shannon entropy
    over log richness. All are 1 for one species. A mapping of fits adds the index level `sample`.

    >>> import bayesdiv as bd
    >>> fit = bd.fit(bd.example("spiders")["girdled"], seed=1, progress=False)
    >>> bd.diversity(fit, size=100).loc["richness", "observed"].round(1).item()
    20.5
    """
    check_share("prob", prob)
    fits = answers.named_fits(fit if isinstance(fit, Mapping) else {"": fit})
    standard = Standard.checked((one for _, one in fits), size, coverage, q, base)

    def table(one: Fit) -> pd.DataFrame:
        rows = {name: m.row(prob) for name, m in standard.measure(one, evenness=True).items()}
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("quantity")

    return answers.for_each(fit, table)


def _evenness(measures: dict[str, Measure], orders: list[float]) -> dict[str, Measure]:
    """Evenness has no lower limit where richness is open, and no upper where the Hill number is."""
    richness = measures["richness"]
    species = np.append(richness.draws, richness.observed)

    def measure(hill: Measure, scale: Any) -> Measure:
        top, bottom = scale(np.append(hill.draws, hill.observed)), scale(species)
        values = np.minimum(np.divide(top, bottom, np.ones_like(top), where=species != 1), 1)
        limits = {"low": 0.0} if richness.lower_limit_only else {}
        limits |= {"high": 1.0} if hill.lower_limit_only else {}
        return Measure(values[:-1].round(12), values[-1], "ratio", bool(limits), limits=limits)

    ratios = {
        f"evenness{q:.12g}": measure(measures[Quantity("hill", q).name], np.asarray) for q in orders
    }
    return ratios | {"pielou": measure(measures["hill1"], np.log)}
