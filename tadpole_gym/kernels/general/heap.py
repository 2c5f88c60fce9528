"""A binary min-heap, and sorting by it.

A heap is an array of ENTRY and a size. The caller keeps both, and makes sure that the array has room. Equal
keys leave in an order that the pushes and pops determine, and seeded results depend on that order.
"""

import numpy as np

from tadpole_gym.kernels.jit import kernel, subroutine
from tadpole_gym.kernels.primitives import index

ENTRY = np.dtype((np.record, np.dtype([("key", "f8"), ("value", "i8")], align=True)))

_MOST_RANKED = 62  # the most keys for `_sort_by_ranks`, which needs a bit of one int64 for each


@subroutine
def push(heap: np.ndarray, size: int, key: float, value: int) -> int:
    """Add an entry to the heap. Returns the new size."""
    at = size
    while at and heap[index((at - 1) >> 1)].key > key:
        parent = (at - 1) >> 1
        heap[index(at)].key = heap[index(parent)].key
        heap[index(at)].value = heap[index(parent)].value
        at = parent
    heap[index(at)].key = key
    heap[index(at)].value = value
    return size + 1


@subroutine
def pop(heap: np.ndarray, size: int) -> tuple[float, int, int]:
    """Remove the entry with the least key. Returns that key, its value, and the new size."""
    least_key, least_value = heap[0].key, heap[0].value

    # The last entry takes the top, and sinks.
    last = size - 1
    key, value = heap[index(last)].key, heap[index(last)].value
    at = 0
    while 2 * at + 1 < last:
        left = 2 * at + 1
        right_is_less = heap[index(left + 1)].key < heap[index(left)].key
        child = left + right_is_less  # at most `last`; a branch here would often be mispredicted
        if heap[index(child)].key >= key or child == last:
            break
        heap[index(at)].key = heap[index(child)].key
        heap[index(at)].value = heap[index(child)].value
        at = child
    heap[index(at)].key = key
    heap[index(at)].value = value
    return least_key, least_value, last


@subroutine
def _sort_by_ranks(keys: np.ndarray, order: np.ndarray) -> bool:
    """Sort a few keys by counting the smaller ones, which needs no branch. Returns False if two are equal."""
    ranks_seen = 0
    for at in range(len(keys)):
        rank = 0
        for other in range(len(keys)):
            rank += keys[other] < keys[at]
        order[rank] = at
        ranks_seen |= 1 << rank
    # Equal keys get the same rank, so some other rank is then missing.
    return ranks_seen == (1 << len(keys)) - 1


@kernel(allocates=True)
def argsort(keys: np.ndarray) -> np.ndarray:
    """`np.argsort`, which takes numba seconds to compile. Equal keys come in the heap's order."""
    order = np.empty(len(keys), np.int64)
    if len(keys) <= _MOST_RANKED and _sort_by_ranks(keys, order):
        return order

    heap = np.empty(len(keys), ENTRY)
    size = 0
    for at in range(len(keys)):
        size = push(heap, size, keys[at], at)
    for at in range(len(keys)):
        _, order[at], size = pop(heap, size)
    return order
