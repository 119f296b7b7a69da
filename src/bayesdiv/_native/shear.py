"""The bumps, measured from where they would best make up for the rest of the density.

A rich sample fixes the density so well that any move of the other parameters must be undone by the
bumps, which makes the posterior a thin curved ridge. So the sampler's coordinates are the bumps
less a linear function of how far the density without them misses the binned counts. This shear
has a Jacobian of 1: it straightens the posterior, and cannot change it.
"""

import math

import numpy as np

from bayesdiv._native.arithmetic import add_multiple, dot, exp, largest
from bayesdiv._native.cache import helper
from bayesdiv._native.layout import Part, part

Array = np.ndarray


@helper
def sheared(rest: Array, log_plain: Array, data: Array, plain: Array) -> tuple[Array, Array]:
    """Return the bumps and the bins' masses, and fill in the density without bumps, `plain`."""
    bins, shear = part(data, Part.BINS), part(data, Part.SHEAR)
    targets = part(data, Part.BIN_TARGETS)
    bumps, masses = np.empty(rest.size), np.empty(targets.size)
    for index in range(rest.size):
        bumps[index] = rest[index]
    if targets.size:
        top = largest(log_plain)
        for node in range(plain.size):
            plain[node] = exp(log_plain[node] - top)
    for index in range(targets.size):
        masses[index] = dot(plain, bins[index * plain.size :])
        row = shear[index * rest.size : (index + 1) * rest.size]
        add_multiple(targets[index] - math.log(masses[index]), row, bumps)
    return bumps, masses


@helper
def pull_back(by_bumps: Array, plain: Array, masses: Array, data: Array, pull: Array) -> None:
    """Add to `pull` the derivatives by the log density that pass through the shear."""
    if not masses.size:
        return
    bins, shear = part(data, Part.BINS), part(data, Part.SHEAR)
    total = np.zeros(plain.size)
    for index in range(masses.size):
        factor = dot(by_bumps, shear[index * by_bumps.size :]) / masses[index]
        add_multiple(factor, bins[index * plain.size : (index + 1) * plain.size], total)
    for node in range(plain.size):
        pull[node] -= total[node] * plain[node] if plain[node] > 1e-217 else 0.0
