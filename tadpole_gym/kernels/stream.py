"""Random numbers that are the same on every platform and NumPy version.

The generator is SplitMix64: its state is a counter, and a draw is the scrambled counter. So many draws can be
reserved at once and then computed independently. The state is the field `stream` of any record.

Logarithm and exponential are series in the basic IEEE operations, because maths libraries differ in the last
bit. Any change here changes seeded graphs.
"""

import math

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import index, lesser, pick

_GAMMA = np.uint64(0x9E3779B97F4A7C15)  # what each draw adds to the state
_LN2 = 0.6931471805599453

# The layout of a float64.
_MANTISSA_BITS = 52
_EXPONENT_BIAS = 1023
_SQRT_HALF_BITS = int(np.float64(0.7071067811865476).view(np.int64))

# The coefficients of two power series, highest first: of atanh(z) / z in z², and of exp(x) in x.
_ATANH_SERIES = 1.0 / np.arange(21, 0, -2)
_EXP_SERIES = np.array([1.0 / math.factorial(k) for k in range(13, -1, -1)])


@subroutine
def scramble(bits: np.uint64) -> np.uint64:
    """SplitMix64's output function, which is also a good hash of 64 bits."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@subroutine
def uniform_at(stream: np.uint64, draw: int) -> float:
    """The number in [0, 1) that a draw gives. The first draw after the state `stream` is draw 1."""
    bits = scramble(stream + np.uint64(draw) * _GAMMA)
    # A float64 has 53 significant bits, so the lowest 11 of the 64 are dropped.
    top_53_bits = np.int64(bits >> np.uint64(11))
    return float(top_53_bits * 2.0**-53)


@subroutine
def reserve_draws(state: Record, count: int) -> np.uint64:
    """Move the stream on by `count` draws. Returns its state before them, for `uniform_at` to read."""
    stream: np.uint64 = state.stream
    state.stream += np.uint64(count) * _GAMMA
    return stream


@subroutine
def uniform(state: Record) -> float:
    """Draw a number in [0, 1)."""
    return uniform_at(reserve_draws(state, 1), 1)


@subroutine
def between(state: Record, low: int, high: int) -> int:
    """Draw a whole number from `low` to `high`, both included."""
    return low + int(uniform(state) * (high - low + 1))


@subroutine
def log(x: float) -> float:
    """The natural logarithm of a positive x = m · 2^e, as e · ln 2 + 2 atanh((m - 1) / (m + 1))."""
    bits = np.float64(x).view(np.int64)
    # Subtracting the bits of √½ leaves, in the exponent's field, the e for which m lies from √½ to √2.
    exponent = (bits - _SQRT_HALF_BITS) >> _MANTISSA_BITS
    mantissa = np.int64(bits - (exponent << _MANTISSA_BITS)).view(np.float64)  # from √½ to √2

    z = (mantissa - 1.0) / (mantissa + 1.0)
    series = 0.0
    for term in range(len(_ATANH_SERIES)):
        series = series * (z * z) + _ATANH_SERIES[term]
    return float(exponent * _LN2 + 2.0 * z * series)


@subroutine
def exp(x: float) -> float:
    """The exponential of x = e · ln 2 + r, as 2^e · exp(r). It does not test for overflow or underflow."""
    exponent = np.floor(x / _LN2 + 0.5)
    remainder = x - exponent * _LN2

    series = 0.0
    for term in range(len(_EXP_SERIES)):
        series = series * remainder + _EXP_SERIES[term]
    # 2^e is made by writing e into the exponent's field of a float64.
    power_of_two = np.int64((np.int64(exponent) + _EXPONENT_BIAS) << _MANTISSA_BITS).view(np.float64)
    return float(series * power_of_two)


@subroutine
def fill_normal(state: Record, out: np.ndarray) -> None:
    """Fill `out` with standard normal numbers, in pairs by Marsaglia's polar method.

    Two short loops are faster than one long one. If the length is odd, the last pair's y has no entry: it is
    written to the last one, and x is then written over it.
    """
    last = len(out) - 1

    # Points in the unit disc. One outside it is overwritten by the next.
    filled = 0
    latest_y = 0.0
    while filled <= last:
        x = 2.0 * uniform(state) - 1.0
        latest_y = 2.0 * uniform(state) - 1.0
        out[index(lesser(filled + 1, last))] = latest_y
        out[index(filled)] = x
        square = x * x + latest_y * latest_y
        filled += pick((square > 0.0) & (square < 1.0), 2, 0)

    # Each point is scaled to a pair of normal numbers.
    for x_at in range(0, last + 1, 2):
        y_at = lesser(x_at + 1, last)
        x = out[index(x_at)]
        y = pick(x_at < last, out[index(y_at)], latest_y)
        square = x * x + y * y
        factor = math.sqrt(-2.0 * log(square) / square)
        out[index(y_at)] = y * factor
        out[index(x_at)] = x * factor


@kernel
def draw_between(states: np.ndarray, low: int, high: int) -> int:
    """Draw a whole number from `low` to `high`, both included, from the first record of `states`."""
    return between(states[0], low, high)


@kernel
def draw_uniform(rows: np.ndarray, states: np.ndarray, out: np.ndarray) -> None:
    """Draw a number in [0, 1) from each of these rows of `states`, and write them in that order."""
    for at in range(len(rows)):
        out[at] = uniform(states[rows[at]])


@kernel
def toss_coins(seeds: np.ndarray, steps: np.ndarray, out: np.ndarray) -> None:
    """Write a number in [0, 1) for each episode, which depends only on its seed and its step."""
    for row in range(len(out)):
        out[row] = uniform_at(scramble(seeds[row]), steps[row])
