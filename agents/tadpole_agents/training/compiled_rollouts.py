"""What `rollouts.py` does, in one kernel, for the commonest case: the features of tadpoles."""

import numpy as np

from tadpole_agents.training.rollouts import States
from tadpole_gym.exploration.tadpoles.engine import TadpoleEngine
from tadpole_gym.kernels.network import room_for_lanes
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.kernels.tadpoles.features import FEATURES
from tadpole_gym.kernels.tadpoles.hidden import GRAPH
from tadpole_gym.kernels.tadpoles.knowledge import VIEW
from tadpole_gym.kernels.tadpoles.rollouts import COUNTS, PLAY, RolloutPolicy, Table, roll_out
from tadpole_gym.kernels.vectors import LANES

# The number of kept states is random, so their arrays have room for a multiple of the expected number, and
# some more for a small batch. Once the arrays are full, no further state is kept.
_CAPACITY_FACTOR = 2
_SPARE_STATES = 64


def _table(episodes: int, kept: float) -> Table:
    states = int(_CAPACITY_FACTOR * kept * episodes) + _SPARE_STATES
    plays = episodes + 3 * states
    return Table(
        counts=np.zeros(1, COUNTS),
        plays=np.empty(plays, PLAY),
        views=np.empty(plays, VIEW),
        graphs=np.empty(plays, GRAPH),
        features=np.empty((states, FEATURES), np.float32),
        rows=np.empty(states, np.int64),
        plays_after=np.empty((states, 3), np.int64),
    )


def play_tadpoles(engine: TadpoleEngine, policy: RolloutPolicy, rows: slice = slice(None)) -> States:
    """Let a network finish some of an engine's started episodes. Threads may play other `rows` meanwhile."""
    episodes = engine.episodes._replace(views=engine.records[rows], graphs=engine.graphs[rows])
    table = _table(len(episodes.views), policy.states)
    roll_out(episodes, policy, table, room_for_lanes(policy.net), np.empty(LANES, np.int64))

    order = np.argsort(table.rows[: table.counts["states"].item()], kind="stable")
    plays = table.plays_after.take(order, axis=0)
    ratios = np.where(plays == NONE, np.nan, table.plays["ratio"][plays])
    return States(table.features.take(order, axis=0), ratios)
