"""Helpers that keep compiling short.

NumPy's own `full`, `arange` and indexing by an array take numba seconds to compile.
"""

import numpy as np

from tadpole_gym.kernels.jit import allocating, inline


@inline
def widen(value: int) -> int:
    """Widen a 32-bit field, so that the function that takes it is compiled for one type of integer only."""
    return value + 0


@allocating
def full_ints(count: int, value: int) -> np.ndarray:
    """`np.full(count, value, np.int64)`."""
    array = np.empty(count, np.int64)
    for at in range(count):
        array[at] = value
    return array


@allocating
def full_floats(count: int, value: float) -> np.ndarray:
    """`np.full(count, value, np.float64)`."""
    array = np.empty(count)
    for at in range(count):
        array[at] = value
    return array


@allocating
def arange(count: int) -> np.ndarray:
    """`np.arange(count)`."""
    array = np.empty(count, np.int64)
    for at in range(count):
        array[at] = at
    return array


@allocating
def take(array: np.ndarray, indices: np.ndarray) -> np.ndarray:
    """`array[indices]`."""
    taken = np.empty(len(indices), array.dtype)
    for at in range(len(indices)):
        taken[at] = array[indices[at]]
    return taken
