"""Disjoint sets (union-find), as an array with each element's parent.

A set is named by its root, which is its own parent. So `arange(n)` is n sets of one element each.
"""

import numpy as np

from tadpole_gym.kernels.general.arrays import arange
from tadpole_gym.kernels.jit import kernel, subroutine
from tadpole_gym.kernels.primitives import index


@subroutine
def root_of(parents: np.ndarray, element: int) -> int:
    """The root of an element's set. The path there is halved on the way."""
    while parents[index(element)] != element:
        grandparent = parents[index(parents[index(element)])]
        parents[index(element)] = grandparent
        element = grandparent
    return element


@subroutine
def join(parents: np.ndarray, u: int, v: int) -> bool:
    """Unite the sets of two elements, under the root of `v`. Returns whether they were apart."""
    u, v = root_of(parents, u), root_of(parents, v)
    parents[index(u)] = v
    return u != v


@kernel(allocates=True)
def is_connected(n: int, ends: np.ndarray) -> bool:
    """Whether the edges, a column of `ends` each, connect all n vertices."""
    parents = arange(n)
    components = n
    for edge in range(ends.shape[1]):
        if join(parents, ends[0, edge], ends[1, edge]):
            components -= 1
    return components == 1
