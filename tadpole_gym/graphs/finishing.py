"""The cheapest walk from one vertex over some others to the start, block by block."""

from collections.abc import Collection

import numpy as np

from tadpole_gym.errors import UnsupportedGraphError
from tadpole_gym.graphs.blocks import cheapest_uses, split_blocks
from tadpole_gym.graphs.integer_program import euler_walk
from tadpole_gym.graphs.sparse import sparse_matrix
from tadpole_gym.progress import Progress

# A sum of marks is positive if any of its vertices is needed, and odd just if the position is among them.
_POSITION_MARK = 1
_NEEDED_MARK = 2


def _marks_beyond(
    ends: np.ndarray, blocks: np.ndarray, start: int, marks: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Sum up the vertices' marks along a tree of the blocks that is rooted at the start.

    Returns:
        For each vertex, the block by which it leads to the start, or -1 for the start itself. And for each
        vertex, its own mark plus those of all vertices that it separates from that block.
    """
    from scipy.sparse import csgraph

    n = len(marks)
    u, v = ends
    matrix = sparse_matrix(n, u, v, np.ones(len(u)))
    order, parents = csgraph.breadth_first_order(matrix, start, directed=False)

    parent_block = np.full(n, -1)
    for child, parent in ((u, v), (v, u)):
        is_tree_edge = parents[child] == parent
        parent_block[child[is_tree_edge]] = blocks[is_tree_edge]

    in_subtree = marks.copy()
    beyond = marks.copy()
    leaves_first = order[:0:-1]  # without the start
    for vertex, parent in zip(leaves_first.tolist(), parents[leaves_first].tolist(), strict=True):
        in_subtree[parent] += in_subtree[vertex]
        if parent_block[vertex] != parent_block[parent]:
            beyond[parent] += in_subtree[vertex]
    return parent_block, beyond


def cheapest_finish(
    ends: np.ndarray,
    weights: np.ndarray,
    blocks: np.ndarray,
    position: int,
    over: Collection[int],
    start: int,
) -> list[int]:
    """A cheapest walk from `position` over some vertices to `start`, edge by edge.

    `blocks` names each edge's biconnected block.

    Raises:
        UnsupportedGraphError: If no method can prove a block's part of the walk.
    """
    progress = Progress("seeking the best way to finish an episode")
    marks = np.zeros(int(ends.max()) + 1, np.int64)
    marks[list(over)] = _NEEDED_MARK
    marks[position] = _POSITION_MARK
    parent_block, beyond = _marks_beyond(ends, blocks, start=start, marks=marks)
    leads_to_needed = beyond > 0
    leads_to_position = beyond % 2 == 1

    # A bridge to anything needed is crossed there and back, or once if the walk begins beyond it.
    is_entered = np.isin(blocks, parent_block[leads_to_needed])
    is_on_way_home = np.isin(blocks, parent_block[leads_to_position])
    is_bridge = np.bincount(blocks)[blocks] == 1  # the only edge of its block
    uses = np.where(is_entered & is_bridge, np.where(is_on_way_home, 1, 2), 0)

    for block, edges, vertices in split_blocks(ends, weights, blocks, chosen=is_entered & ~is_bridge):
        is_exit = parent_block[vertices] != blocks[edges[0]]  # the block's one vertex towards the start
        needed = is_exit | leads_to_needed[vertices]
        odd = ~is_exit & leads_to_position[vertices]
        if odd.any():
            odd |= is_exit
        block_uses, _ = cheapest_uses(block, progress, needed=needed, odd=odd)
        if block_uses is None:
            raise UnsupportedGraphError("the best way to finish from here is too costly to prove")
        uses[edges] = block_uses
    return euler_walk(ends[0], ends[1], uses=uses, start=position)
