"""Hashes that tell which episodes have reached the same state, by whatever path.

Episodes with equal keys have the same future, so an exact expectation can merge them and play on with one.
"""

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.primitives import pick
from tadpole_gym.kernels.stream import scramble

_DROPPED_BITS = 12  # of a float64's 52, so that lengths are compared to about 12 decimal digits


@subroutine
def hash_with(key: np.uint64, value: float) -> np.uint64:
    """A hash of a key and one more whole number."""
    return scramble(key + np.uint64(np.int64(value)) + np.uint64(1))


@subroutine
def _leading_bits(length: float) -> int:
    """A length's bits, rounded: sums of the same weights in another order differ only in their last bits."""
    bits = int(np.float64(length).view(np.int64))
    # Adding half of the dropped range rounds to the nearest, where a shift alone would round down.
    return (bits + (1 << _DROPPED_BITS - 1)) >> _DROPPED_BITS


@subroutine
def _discovery_order(view: Record) -> int:
    """A bit for each comparison of the searcher's numbers that may break a tie."""
    bits = 0
    for arm in range(3):
        bits = 2 * bits + pick(view.anchor[arm] == view.position, 1, 0)
        for other in range(3):
            bits = 2 * bits + pick(view.target[arm] < view.target[other], 1, 0)
            bits = 2 * bits + pick(view.target[arm] < view.anchor[other], 1, 0)
            bits = 2 * bits + pick(view.anchor[arm] < view.anchor[other], 1, 0)
    return bits


@kernel
def fill_state_keys(views: np.ndarray, graphs: np.ndarray, owners: np.ndarray, keys: np.ndarray) -> None:
    """Write a hash of all that a policy's probabilities, the shield and the rest of each episode depend on.

    `owners` tells the graphs apart: it has the same number for episodes on the same graph.
    """
    for row in range(len(views)):
        view = views[row]
        graph = graphs[row]
        key = hash_with(np.uint64(owners[row]), _leading_bits(view.cost))
        key = hash_with(key, _leading_bits(view.nearest_sum))
        for arm in range(3):
            # The edge's two ends, packed with 32 bits for each.
            frontier_edge = graph.target[arm] + (np.int64(graph.anchor[arm]) << 32)
            key = hash_with(key, frontier_edge)
        key = hash_with(key, _discovery_order(view))
        # Three numbers in one. An arm is NONE or 0 to 2, so each of the last two is a digit in base 4.
        keys[row] = hash_with(key, view.junction_depth * 16 + view.home_arm * 4 + view.near_twin)
