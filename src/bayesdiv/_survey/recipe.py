"""The options that a survey's samples share, and the fit of one sample wherever it runs."""

from __future__ import annotations

import inspect
import threading
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

from bayesdiv._base.errors import InputError, check_choice, check_integer
from bayesdiv._base.grouped import check_orders
from bayesdiv._fit.solve import fit
from bayesdiv._model.families import Family, as_family
from bayesdiv._model.problem import Problem
from bayesdiv._samples.counts import MAX_COUNT, Counts

if TYPE_CHECKING:
    from bayesdiv._fit.result import Fit

_LEAST = {"draws": 10, "tune": 10, "chains": 2, "cores": 1, "max_species": 1, "min_count": 1}
_UNSET_BY_NONE = ("cores", "max_species")

# A fit swaps the process's warning filters, so two threads must not fit at once.
_FITTING = threading.Lock()


class Findings(NamedTuple):
    """A fit's warnings and the rows of its default summary, which then needs no fit loaded."""

    warnings: list[str]
    rows: list[dict[Any, Any]]


class Fitted(NamedTuple):
    """A sample's fit, packed for its store."""

    data: bytes
    findings: Findings


# A fit, or the reason why there is none.
Outcome = Fitted | str
Deliver = Callable[[str, Outcome], None]


@dataclass(frozen=True)
class Recipe:
    """Everything that a worker needs besides the counts."""

    family: Family
    options: dict[str, Any]
    seed: int
    pack: Callable[[Fit], bytes]

    def problem(self, counts: Any) -> Problem:
        """Return the sample's problem, or refuse counts that the options do not suit."""
        problem = _problem(counts, self.family, self.options)
        if problem.richness_prior is not None:
            _ = problem.log_prior
        return problem

    def prepare(self) -> None:
        """Do a worker's slow imports, so that no sample waits for them."""
        import_module("bayesdiv._fit.result")

    def run(self, counts: Counts) -> Outcome:
        """Fit one sample. `fit` keys its streams by the counts, so samples can share the seed."""
        with _FITTING:
            try:
                result = fit(counts, self.family, seed=self.seed, progress=False, **self.options)
                rows = result.summary(q=self.options["q"]).reset_index().to_dict("records")
                return Fitted(self.pack(result), Findings(result.warnings, rows))
            except Exception as error:  # One sample's failure must not cost the others.
                return reason(error)


def checked_options(model: Any, given: dict[str, Any]) -> tuple[Family, dict[str, Any]]:
    """Return the family and all of `fit`'s options, or refuse those that suit no sample."""
    options = {
        name: parameter.default
        for name, parameter in inspect.signature(fit).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY and name not in ("seed", "progress")
    }
    options |= {check_choice("option", name, options): value for name, value in given.items()}
    for name, least in _LEAST.items():
        if options[name] is not None or name not in _UNSET_BY_NONE:
            options[name] = check_integer(name, options[name], least)
    options["q"] = sorted(check_orders(options["q"]))
    family = as_family(model)
    # One abundant species suits every valid option.
    _problem([MAX_COUNT], family, options)
    return family, options


def reason(error: BaseException) -> str:
    """Say in one line why a sample has no fit."""
    if isinstance(error, InputError):
        return str(error)
    first_line = str(error).strip().partition("\n")[0]
    return f"the fit failed ({type(error).__name__}: {first_line})"


def _problem(counts: Any, family: Family, options: dict[str, Any]) -> Problem:
    return Problem.checked(
        counts, family, options["max_species"], options["richness_prior"], options["min_count"]
    )
