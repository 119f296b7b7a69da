"""From the sampler's coordinates to a built-in family's parameters, with their log prior.

The coordinates are unbounded, and the first is the location measured from where the data put it,
in units of how well they know it. That straightens the posterior without changing it. The
arithmetic is complex, so that a tiny imaginary step gives exact derivatives.
"""

import cmath

import numpy as np

from bayesdiv._native.arithmetic import softplus
from bayesdiv._native.cache import helper
from bayesdiv._native.layout import Kind, Law, Part, part

Array = np.ndarray

# What `translate` returns. The Dirichlet's concentration takes the places of width and spread.
MODE, WIDTH, BEND, WALL, SOFTNESS, LOG_PRIOR, LOCATION, SPREAD, SKEW, FLOOR = range(10)
_STEP = 1e-30


@helper
def leading(data: Array) -> int:
    """The number of coordinates before the bumps."""
    return 1 + part(data, Part.PRIORS).size // 3


@helper
def translate(position: Array, data: Array, slopes: Array) -> Array:
    """Return the parameters, and put their derivatives by each leading coordinate in `slopes`."""
    point, values = np.zeros(4, np.complex128), np.zeros(10)
    for index in range(leading(data)):
        point[index] = position[index]
    for index in range(max(slopes.shape[0], 1)):
        point[index] += _STEP * 1j
        results = _parameters(point, data)
        point[index] = position[index]
        for place in range(10):
            values[place] = results[place].real
            if slopes.shape[0]:
                slopes[index, place] = results[place].imag / _STEP
    return values


@helper
def _parameters(point: Array, data: Array) -> tuple[complex, ...]:
    kind, priors, anchor = (
        part(data, Part.KIND)[0],
        part(data, Part.PRIORS),
        part(data, Part.ANCHOR),
    )
    sample = part(data, Part.SAMPLE)
    species, individuals, resolution = sample[0], sample[1], sample[3]
    skew = floor = bend = shift = 0j
    wall, softness = -1e5 + 0j, 1 + 0j
    if kind == Kind.DIRICHLET.value or kind == Kind.GAMMA.value:  # noqa: SIM109, RUF100
        free, log_prior = _with_prior(point[1], cmath.exp(point[1]), point[1], priors)
        width, variance = free, 1 / (free + 0.5)
        centre = anchor[0] - cmath.log(1 + 1 / free)
        if kind == Kind.GAMMA.value:
            width = bend = 1 / cmath.sqrt(free)
    else:
        size = softplus(2 * point[1]) / 2
        free, log_prior = _with_prior(point[1], size, -softplus(-2 * point[1]), priors)
        variance = free * free + resolution**2
        width, centre = cmath.sqrt(variance), anchor[0] + anchor[1] * variance
    unit = cmath.sqrt(variance / species + 1 / individuals)
    location = centre + point[0] * unit
    log_prior += cmath.log(unit)
    if kind == Kind.FLEXIBLE.value:
        skew, skew_prior = _with_prior(point[2], point[2], 0j, priors[3:])
        floor, floor_prior = _with_prior(point[3], point[3], 0j, priors[6:])
        log_prior += skew_prior + floor_prior
        stretch = 1 + 0.8 * softplus(floor)
        width, bend = width * stretch, skew / stretch
        shift = 0.9 * softplus(1.04 * floor + 0.96 * bend + 0.54) - 0.06
        shift -= bend * (0.47 + 0.64 / (1 + cmath.exp(-1.17 * floor - 0.47)))
        wall = location + (floor - shift) * width
        softness = cmath.sqrt((1.3 * resolution) ** 2 + 0.08**2 * variance)
    mode = location - shift * width
    return mode, width, bend, wall, softness, log_prior, location, free, skew, floor


@helper
def _with_prior(
    coordinate: complex, value: complex, log_slope: complex, prior: Array
) -> tuple[complex, complex]:
    """Return a parameter, and the log prior of its coordinate up to a constant."""
    law, first, second = prior[0], prior[1], prior[2]
    if law == Law.FIXED.value:
        # The coordinate is idle, and any proper prior will do for it.
        return first + 0j, -coordinate * coordinate / 2
    if law == Law.GAMMA.value:
        return value, log_slope + (first - 1) * cmath.log(value) - second * value
    normal = value
    if law == Law.LOGNORMAL.value:
        normal = cmath.log(value)
        log_slope -= normal
    return value, log_slope - (normal - first) * (normal - first) / (2 * second**2)
