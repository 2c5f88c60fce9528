"""Edges for SciPy's graph algorithms, which are imported only when they are needed."""

from typing import Any

import numpy as np


def sparse_matrix(n: int, u: np.ndarray, v: np.ndarray, weights: np.ndarray) -> Any:
    """The edges u-v as a matrix, with the 32-bit indices that older versions of `csgraph` insist on."""
    from scipy.sparse import csr_array

    return csr_array((weights, (u.astype(np.int32), v.astype(np.int32))), (n, n))


def component_labels(n: int, u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """For each of n vertices, the number of its connected component under the edges u-v, counted from 0."""
    from scipy.sparse import csgraph

    matrix = sparse_matrix(n, u, v, np.ones(len(u)))
    _, labels = csgraph.connected_components(matrix, directed=False)
    return np.asarray(labels)


def is_connected(n: int, u: np.ndarray, v: np.ndarray) -> bool:
    """Whether the edges u-v connect all n vertices."""
    return not component_labels(n, u, v).any()
