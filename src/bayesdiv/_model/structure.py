"""What a PyTensor graph computes, as values that can be compared."""

from __future__ import annotations

import hashlib
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from pytensor.graph.traversal import ancestors


def graph_parts(outputs: list[Any], blank: Collection[Any] = ()) -> Iterator[Any]:
    """List the operations, the wiring, and the numbers of all variables but those in `blank`."""
    places = {variable: place for place, variable in enumerate(ancestors(outputs))}
    for variable in places:
        if node := variable.owner:
            yield node.op
            yield variable.index, *(places[source] for source in node.inputs)
            yield from graph_parts(getattr(node.op, "inner_outputs", []))
            continue
        yield variable.name, str(variable.type)
        value = variable.get_value() if hasattr(variable, "get_value") else None
        value = getattr(variable, "data", value)
        if isinstance(value, np.ndarray | np.generic) and variable not in blank:
            yield value.shape, hashlib.sha256(value.tobytes()).hexdigest()
