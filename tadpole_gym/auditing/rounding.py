"""Ways to write a graph's weights with fewer significant digits."""

import math
from collections.abc import Iterator

from tadpole_gym.graphs.field_checks import MAX_WEIGHT

_MAX_DIGITS = 7  # that a weight is rounded to
_MAX_UNITS = 8  # how many of the lightest weights are tried as the unit


def _rounded(weight: float, digits: int, offset: int = 0) -> float:
    """The nearest number with this many digits, with `offset` added to its last digit. It is never 0."""
    mantissa, exponent = f"{weight:.{digits - 1}e}".replace(".", "").split("e")
    return float(f"{max(int(mantissa) + offset, 1)}e{int(exponent) - digits + 1}")


def _digits(weight: float) -> int:
    """How many significant digits it takes to write a weight. No float needs more than 17."""
    if weight == 0.0:
        return 1
    return next(digits for digits in range(1, 18) if _rounded(weight, digits) == weight)


def _total_digits(weights: list[float]) -> int:
    return sum(map(_digits, weights))


def _usable(units: list[float], weights: list[float]) -> list[float]:
    """The units in which no weight is too large for a graph."""
    heaviest = max(weights)
    return [unit for unit in units if heaviest <= MAX_WEIGHT * unit]


def _in_units_of(unit: float, weights: list[float], digits: int) -> list[float]:
    """The weights divided by `unit`, and rounded. Any that was not 0 stays above it."""
    return [_rounded(weight / unit, digits) if weight else weight for weight in weights]


def rounder_weights(weights: list[float]) -> Iterator[list[float]]:
    """The weights with fewer digits: first all at once, also at scales where one is 1, then one by one."""
    total = _total_digits(weights)
    lightest = sorted({weight for weight in weights if weight > 0.0})[:_MAX_UNITS]
    units = _usable([*lightest, 1.0], weights)
    for digits in range(1, _MAX_DIGITS + 1):
        for unit in units:
            scaled = _in_units_of(unit, weights, digits)
            if _total_digits(scaled) < total:
                yield scaled

    for edge, weight in enumerate(weights):
        most_digits = min(_digits(weight) - 1, _MAX_DIGITS)
        for digits in range(1, most_digits + 1):
            for offset in (0, -1, 1):
                yield [*weights[:edge], _rounded(weight, digits, offset), *weights[edge + 1 :]]


def rescaled_weights(weights: list[float]) -> Iterator[list[float]]:
    """The weights in units of the lightest, or of the power of ten below it, if that adds no digits."""
    lightest = min(weight for weight in weights if weight > 0.0)
    power_of_ten = 10.0 ** math.floor(math.log10(lightest))
    for unit in _usable([lightest, power_of_ten], weights):
        scaled = _in_units_of(unit, weights, digits=12)
        if unit != 1.0 and _total_digits(scaled) <= _total_digits(weights):
            yield scaled
