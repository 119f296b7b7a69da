"""Entropies of species held in groups that share one probability, and their arguments."""

import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayesdiv._base.errors import InputError, check_integer, check_number

Floats = NDArray[np.float64]

# An array with more entries than this would take gigabytes.
MOST_ENTRIES = 10**8


def grouped_renyi(levels: Floats, multiplicities: np.ndarray, q: float) -> float:
    """The Rényi entropy, in nats, of `multiplicities` species at each positive level."""
    logs, masses = np.log(levels), levels * multiplicities
    top = logs.max()
    if q == 1:
        entropy = -(masses @ logs)
    elif q > 1e18:
        entropy = -top
    elif abs(q - 1) < 0.01:
        entropy = np.log1p(masses @ np.expm1((q - 1) * logs)) / (1 - q)
    else:
        entropy = np.log(masses @ np.exp((q - 1) * (logs - top))) / (1 - q) - top
    return max(0.0, float(entropy))


def check_order(q: object) -> float:
    """Return the order of an entropy as a float."""
    order = math.inf if isinstance(q, float) and q == math.inf else check_number("q", q)
    if order < 0:
        raise InputError(f"q must be 0 or more, not {q}")
    return order


def check_orders(q: Any) -> list[float]:
    """The orders 1 and 2, then the further ones, each once."""
    further = [q] if isinstance(q, numbers.Real) else q
    if isinstance(further, str) or not isinstance(further, Iterable):
        raise InputError(f"q must be a number or a sequence of numbers, not {q!r}")
    return list(dict.fromkeys([1.0, 2.0, *(check_order(order) + 0.0 for order in further)]))


def log_of_base(base: object) -> float:
    """The number of nats in one unit of entropy."""
    return 1.0 if base is None else math.log(check_number("base", base, above=1))


def generator(seed: object) -> np.random.Generator:
    """The random numbers of `seed`, or fresh ones for None."""
    return np.random.default_rng(None if seed is None else check_integer("seed", seed, 0))
