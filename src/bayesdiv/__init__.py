"""Species richness, rank probabilities and entropies from counts, with credible intervals.

Names load on first use, so that importing the package does not import the samplers.
"""

import importlib as _importlib
import typing as _typing

from bayesdiv._version import __version__

if _typing.TYPE_CHECKING:
    from bayesdiv import plots as plots
    from bayesdiv import theory as theory
    from bayesdiv._base.errors import InputError
    from bayesdiv._baselines.table import baselines
    from bayesdiv._fit.result import Fit, load
    from bayesdiv._fit.solve import fit
    from bayesdiv._minimise import Baseline, minimise
    from bayesdiv._model.families import Dirichlet, Family, Flexible, Lognormal, Nodes
    from bayesdiv._model.graph import build_model
    from bayesdiv._model.priors import Prior
    from bayesdiv._questions.contrasts import contrast
    from bayesdiv._questions.curves import accumulation
    from bayesdiv._questions.diversity import diversity
    from bayesdiv._questions.models import compare_models
    from bayesdiv._questions.planning import effort, new_species
    from bayesdiv._questions.sensitivity import prior_sensitivity
    from bayesdiv._questions.traits import trait_mean
    from bayesdiv._samples.counts import Counts
    from bayesdiv._samples.examples import example
    from bayesdiv._samples.units import Units
    from bayesdiv._survey.fitting import fit_many
    from bayesdiv._survey.survey import Survey
    from bayesdiv._tables.reader import read_table
    from bayesdiv._tables.table import Table

_HOMES = {
    "fit": "_fit.solve",
    "Fit": "_fit.result",
    "fit_many": "_survey.fitting",
    "Survey": "_survey.survey",
    "load": "_fit.result",
    "build_model": "_model.graph",
    "Prior": "_model.priors",
    "Dirichlet": "_model.families",
    "Lognormal": "_model.families",
    "Flexible": "_model.families",
    "Family": "_model.families",
    "Nodes": "_model.families",
    "Baseline": "_minimise",
    "Counts": "_samples.counts",
    "InputError": "_base.errors",
    "Units": "_samples.units",
    "Table": "_tables.table",
    "baselines": "_baselines.table",
    "example": "_samples.examples",
    "minimise": "_minimise",
    "read_table": "_tables.reader",
    "accumulation": "_questions.curves",
    "compare_models": "_questions.models",
    "contrast": "_questions.contrasts",
    "diversity": "_questions.diversity",
    "effort": "_questions.planning",
    "new_species": "_questions.planning",
    "prior_sensitivity": "_questions.sensitivity",
    "trait_mean": "_questions.traits",
}
_MODULES = ("plots", "theory")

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
    "Units",
    "__version__",
    "accumulation",
    "baselines",
    "build_model",
    "compare_models",
    "contrast",
    "diversity",
    "effort",
    "example",
    "fit",
    "fit_many",
    "load",
    "minimise",
    "new_species",
    "prior_sensitivity",
    "read_table",
    "trait_mean",
]


def __getattr__(name: str) -> _typing.Any:
    if name in _MODULES:
        return _importlib.import_module(f"{__name__}.{name}")
    if name in _HOMES:
        return getattr(_importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, *_MODULES])
