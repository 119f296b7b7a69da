"""The error for input that cannot be used, and the argument checks that raise it."""

import math
import numbers
from collections.abc import Collection


class InputError(ValueError):
    """Data or an option cannot be used. The message names the cause."""


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    """Return `value` if it is one of `choices`."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"unknown {name} {value!r}; choose from {', '.join(choices)}")
    return value


def check_integer(name: str, value: object, least: int) -> int:
    """Return `value` as an int if it is a whole number, `least` or more."""
    number = check_number(name, value)
    if not number.is_integer() or number < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {value}")
    return int(value) if isinstance(value, numbers.Integral) else int(number)


def check_number(name: str, value: object, above: float = -math.inf) -> float:
    """Return `value` as a float if it is finite and greater than `above`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value!r}")
    if float(value) <= above:
        raise InputError(f"{name} must be greater than {above:g}, not {value}")
    return float(value)


def check_share(name: str, value: object) -> float:
    """Return `value` as a float if it lies strictly between 0 and 1."""
    share = check_number(name, value)
    if not 0 < share < 1:
        raise InputError(f"{name} must lie between 0 and 1, such as 0.95, not {value}")
    return share
