"""A batch's moves and features in one call, so that each episode is fetched from memory once."""

import numpy as np

from tadpole_gym.kernels.general.features import describe
from tadpole_gym.kernels.general.hidden import Hidden, hidden_row
from tadpole_gym.kernels.general.knowledge import Knowledge, knowledge_row_with_heap
from tadpole_gym.kernels.general.stepping import prefetch_edges, prefetch_nodes, take_step
from tadpole_gym.kernels.jit import kernel
from tadpole_gym.kernels.primitives import lesser


@kernel(check_types=False)
def move_and_describe(
    rows: np.ndarray,
    actions: np.ndarray,
    knowledge: Knowledge,
    hidden: Hidden,
    choices: int,
    shield: float,
    limit: int,
    features: np.ndarray,
) -> None:
    """Take a step in each of these rows whose episode is not over, and write its `features`."""
    for row in rows:
        next_row = lesser(row + 1, rows[-1])
        prefetch_nodes(knowledge, next_row)
        known = knowledge_row_with_heap(knowledge, row, rows[0])
        world = hidden_row(hidden, row)
        if not known.record.done and world.graph.steps < limit:
            take_step(known, world, actions[row], choices, shield)
            prefetch_edges(knowledge, hidden, next_row)
            describe(known, choices, features[row])
