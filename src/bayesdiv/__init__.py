"""Species richness, rank probabilities and entropies from counts, with credible intervals.

Names load on first use, so that importing the package does not import the samplers.
"""

import importlib as _importlib
import typing as _typing

from bayesdiv._version import __version__

if _typing.TYPE_CHECKING:
    from bayesdiv._baselines import baselines
    from bayesdiv._counts import Counts
    from bayesdiv._errors import InputError
    from bayesdiv._examples import example
    from bayesdiv._fit import Fit
    from bayesdiv._fitting import fit
    from bayesdiv._minimise import Baseline, minimise
    from bayesdiv._model.families import Dirichlet, Family, Flexible, Lognormal, Nodes
    from bayesdiv._model.graph import build_model
    from bayesdiv._model.priors import Prior
    from bayesdiv._storage import load
    from bayesdiv._survey.fitting import fit_many
    from bayesdiv._survey.survey import Survey
    from bayesdiv._tables.reader import read_table
    from bayesdiv._tables.table import Table

_HOMES = {
    "fit": "_fitting",
    "Fit": "_fit",
    "fit_many": "_survey.fitting",
    "Survey": "_survey.survey",
    "load": "_storage",
    "build_model": "_model.graph",
    "Prior": "_model.priors",
    "Dirichlet": "_model.families",
    "Lognormal": "_model.families",
    "Flexible": "_model.families",
    "Family": "_model.families",
    "Nodes": "_model.families",
    "Baseline": "_minimise",
    "Counts": "_counts",
    "InputError": "_errors",
    "Table": "_tables.table",
    "baselines": "_baselines",
    "example": "_examples",
    "minimise": "_minimise",
    "read_table": "_tables.reader",
}
_MODULES = ("theory",)

__all__ = [
    "Baseline",
    "Counts",
    "Dirichlet",
    "Family",
    "Fit",
    "Flexible",
    "InputError",
    "Lognormal",
    "Nodes",
    "Prior",
    "Survey",
    "Table",
    "__version__",
    "baselines",
    "build_model",
    "example",
    "fit",
    "fit_many",
    "load",
    "minimise",
    "read_table",
]


def __getattr__(name: str) -> _typing.Any:
    if name in _MODULES:
        return _importlib.import_module(f"{__name__}.{name}")
    if name in _HOMES:
        return getattr(_importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
