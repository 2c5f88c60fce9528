"""NumPy's `full`, `arange` and indexing by an array, whose own versions take numba seconds to compile."""

import numpy as np

from tadpole_gym.kernels.jit import kernel


@kernel(allocates=True)
def full_ints(count: int, value: int) -> np.ndarray:
    """`np.full(count, value, np.int64)`."""
    array = np.empty(count, np.int64)
    for at in range(count):
        array[at] = value
    return array


@kernel(allocates=True)
def full_floats(count: int, value: float) -> np.ndarray:
    """`np.full(count, value, np.float64)`."""
    array = np.empty(count)
    for at in range(count):
        array[at] = value
    return array


@kernel(allocates=True)
def arange(count: int) -> np.ndarray:
    """`np.arange(count)`."""
    array = np.empty(count, np.int64)
    for at in range(count):
        array[at] = at
    return array


@kernel(allocates=True)
def take(array: np.ndarray, indices: np.ndarray) -> np.ndarray:
    """`array[indices]`."""
    taken = np.empty(len(indices), array.dtype)
    for at in range(len(indices)):
        taken[at] = array[indices[at]]
    return taken
