"""The one place that knows how the two generations of ArviZ and nutpie differ."""

from __future__ import annotations

import contextlib
import dataclasses
import inspect
import logging
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr


@contextlib.contextmanager
def quietly() -> Iterator[None]:
    """Hold back the libraries' notices, on which a user of bayesdiv cannot act."""
    previous = logging.root.manager.disable
    logging.disable(max(previous, logging.WARNING))
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        logging.disable(previous)


with quietly():
    import arviz as az
    import nutpie
    from nutpie.compile_pymc import CompiledPyMCModel

__all__ = ["az", "nutpie"]

OLD_ARVIZ = az.__version__.startswith("0.")


def container(groups: Mapping[str, xr.Dataset]) -> Any:
    """ArviZ's own container: `InferenceData` before ArviZ 1, a `DataTree` since."""
    return az.InferenceData(**groups) if OLD_ARVIZ else xr.DataTree.from_dict(dict(groups))


def groups_of(idata: Any) -> dict[str, xr.Dataset]:
    """The datasets in either container."""
    if isinstance(idata, xr.DataTree):
        return {name: node.to_dataset() for name, node in idata.children.items()}
    return {name: idata[name] for name in idata.groups()}


def low_rank_options() -> dict[str, Any]:
    """Ask `nutpie.sample` for a mass matrix that learns correlations."""
    if "adaptation" in inspect.signature(nutpie.sample).parameters:
        return {"adaptation": "low_rank", "mass_matrix_eigval_cutoff": 2.0}
    return {"low_rank_modified_mass_matrix": True, "mass_matrix_eigval_cutoff": 2.0}


def native_model(
    density: Any, record: Any, data: np.ndarray, size: int, start: Callable[[int], np.ndarray]
) -> Any:
    """Hand nutpie two C callbacks, as its own PyMC front end does. The draws are `position`."""
    known = {
        "compiled_logp_func": density,
        "compiled_expand_func": record,
        "initial_point_func": start,
        "user_data": data,
        "n_expanded": size,
        "shape_info": (["position"], [slice(0, size)], [(size,)]),
        "dims": {},
        "_n_dim": size,
        "_coords": {},
    }
    fields = dataclasses.fields(CompiledPyMCModel)
    arguments: dict[str, Any] = {field.name: known.get(field.name) for field in fields}
    return CompiledPyMCModel(**arguments)
