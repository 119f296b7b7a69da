"""What further sampling would add to the sample at hand."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from bayesdiv._base.errors import InputError, check_share
from bayesdiv._base.grouped import Floats
from bayesdiv._base.quantities import Quantity
from bayesdiv._fit.view import view
from bayesdiv._questions import answers
from bayesdiv._questions.spectrum import Crossing, Spectrum

if TYPE_CHECKING:
    from bayesdiv._fit.result import Fit

_RICHNESS = Quantity("richness")


def new_species(
    fit: Fit | Mapping[str, Fit], more: int | Iterable[int] | None = None, *, prob: float = 0.95
) -> pd.DataFrame:
    """Predict how many species `more` further individuals will add; by default, as many again.

    `mean` is the posterior mean of Σ 1 − (1 − p)^more over the unseen species. `estimate`, `low`
    and `high` are whole numbers from the predictive distribution, which also holds the luck of
    the next sample. The index is `more`, after `sample` for a mapping of fits. With a `min_count`,
    species seen fewer times count as new when they are found.

    >>> import bayesdiv as bd
    >>> fit = bd.fit(bd.example("spiders")["girdled"], seed=1, progress=False)
    >>> bd.new_species(fit, [0, 1])["high"].tolist()
    [0.0, 1.0]
    """
    chosen, levels = check_more(more), answers.levels(prob)

    def table(one: Fit) -> pd.DataFrame:
        trusted = view(one).trusted
        sizes = chosen or [trusted.sample_size]
        floats = np.array(sizes, float)
        trials, chance = _binomial(one, floats)
        estimate, low, high = (_quantile(trials, chance, level) for level in levels)
        columns = {"mean": (trials * chance).mean(axis=0), "estimate": estimate}
        flag = answers.is_open(one, _RICHNESS, trusted.sample_size + floats)
        return pd.DataFrame(
            columns | {"low": low, "high": high, "unit": "species", "lower_limit_only": flag},
            pd.Index(sizes, name="more"),
        )

    return answers.for_each(fit, table)


def effort(
    fit: Fit | Mapping[str, Fit],
    *,
    coverage: float | Iterable[float] | None = None,
    share: float | Iterable[float] | None = None,
    prob: float = 0.95,
) -> pd.DataFrame:
    """Estimate how many more individuals it takes to reach a `coverage` or a `share` of species.

    For each posterior community, this is the least further sample after which the expected
    coverage, or the expected number of observed species over N, meets the target. It is 0 where
    the target is met already, and infinite where no sample would do. The index is `target`
    ("coverage" or "share") and `level`, after `sample` for a mapping of fits.

    >>> import bayesdiv as bd
    >>> fit = bd.fit(bd.example("spiders")["girdled"], seed=1, progress=False)
    >>> bd.effort(fit, coverage=0.5)["high"].tolist()
    [0.0]
    """
    targets = check_targets(coverage, share)
    check_share("prob", prob)
    if not targets:
        raise InputError("give a coverage or a share of the species to reach, such as 0.95")

    def table(one: Fit) -> pd.DataFrame:
        spectrum, trusted = Spectrum.of(one, unseen_only=True), view(one).trusted
        rows = []
        for target, level in targets:
            if target == "coverage":
                crossing = Crossing.of(spectrum.coverage, level, least=0)
            else:
                missing = level * spectrum.richness - trusted.observed_species
                crossing = Crossing.of(spectrum.found, missing, least=0)
            row = answers.interval(np.ceil(crossing.size), prob, whole=True)
            reach = np.inf if target == "share" else trusted.sample_size + row["high"]
            flag = bool(answers.is_open(one, _RICHNESS, reach) or np.isinf(row["high"]))
            rows.append(row | {"unit": "more individuals", "lower_limit_only": flag})
        return pd.DataFrame(rows, pd.MultiIndex.from_tuples(targets, names=["target", "level"]))

    return answers.for_each(fit, table)


def check_more(more: Any) -> list[int]:
    """The sizes of further samples, in order; none for None."""
    if more is None:
        return []
    return sorted(answers.several("more", more, lambda m: answers.check_size("more", m, 0)))


def check_targets(coverage: Any, share: Any) -> list[tuple[str, float]]:
    """Each kind of target with each of its levels, in order."""
    return [
        (target, level)
        for target, values in (("coverage", coverage), ("share", share))
        if values is not None
        for level in sorted(answers.several(target, values, partial(check_share, target)))
    ]


def _binomial(fit: Fit, sizes: Floats) -> tuple[Floats, Floats]:
    """The trials and chance of a binomial with the moments of each draw's number of new species.

    Species compete for a fixed number of individuals, so that number varies less than it would if
    each were found independently, and it never exceeds the sample.
    """
    spectrum = Spectrum.of(fit, unseen_only=True)
    species, mean = spectrum.species, spectrum.found(sizes)
    rate = spectrum.probabilities[:, None] * np.exp(spectrum.log_missed(np.maximum(sizes - 1, 0)))
    competition = sizes * np.maximum((species @ rate) ** 2 - species @ rate**2, 0)
    mean_less_variance = species @ np.expm1(spectrum.log_missed(sizes)) ** 2 + competition
    unseen = spectrum.richness[:, None] - view(fit).trusted.observed_species
    matched = np.rint(mean**2 / np.maximum(mean_less_variance, 1e-300))
    trials = np.minimum(np.maximum(matched, np.ceil(mean - 1e-6)), np.minimum(unseen, sizes))
    return trials, np.minimum(mean / np.maximum(trials, 1), 1)


def _quantile(trials: Floats, chance: Floats, level: float) -> Floats:
    """Bisect the distribution function of each column's mixture of binomials."""
    below, above = np.full(trials.shape[1], -1.0), trials.max(axis=0)
    while (above - below > 1).any():
        middle = np.ceil((below + above) / 2)
        beyond = special.betainc(middle + 1, np.maximum(trials - middle, 1), chance)
        enough = 1 - (beyond * (middle < trials)).mean(axis=0) >= level
        below, above = np.where(enough, below, middle), np.where(enough, middle, above)
    return above + 0.0
