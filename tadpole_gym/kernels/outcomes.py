"""What an environment reports after a step, in either game: the reward, and the entries of `info`.

An episode's rewards add up to minus its competitive ratio, or with REGRET to 1 more than that. A step may be
reported more than once, and gets the same reward each time.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.jit import Record, subroutine

# The kinds of reward.
TERMINAL = 0
DENSE = 1
RUNNING = 2  # the dense one against an adversary, whose optimum is not fixed yet
REGRET = 3  # here it is the terminal one, which the engine then replaces: see `tadpoles/regret.py`

Outcome = tuple[float, float, bool, float, float, bool]
"""One episode's reward, cost, whether the action was masked, ratio, optimum, and whether that is exact.

The last three are 0 until the end. It is a plain tuple, which a kernel returns faster than a named one.
"""


class Outcomes(NamedTuple):
    """A batch's outcomes, with a row an episode. From `action_mask` on, they are the entries of `info`."""

    reward: np.ndarray
    terminated: np.ndarray
    truncated: np.ndarray
    action_mask: np.ndarray
    cost: np.ndarray
    illegal_action: np.ndarray
    ratio: np.ndarray
    optimum: np.ndarray
    exact: np.ndarray


class GraphArrays(NamedTuple):
    """The `graph` observation, with a row an episode."""

    action_vertex: np.ndarray
    cost: np.ndarray
    edge_from: np.ndarray
    edge_known: np.ndarray
    edge_to: np.ndarray
    edge_weight: np.ndarray
    frontier: np.ndarray
    known: np.ndarray
    position: np.ndarray
    visited: np.ndarray


@subroutine
def _reward(view: Record, graph: Record, kind: int) -> float:
    """The latest step's reward. It is written `0.0 - x`, since `-x` could be a negative zero."""
    cost: float = view.cost
    if kind == DENSE:
        return float(0.0 - (cost - graph.cost_before) / graph.optimum)

    ratio: float = cost / graph.optimum if view.done else 0.0
    if kind != RUNNING:
        return 0.0 - ratio

    # A step pays the change in the estimated ratio, so the rewards add up to minus the final one.
    if graph.due_at != graph.steps:  # the first report of this step
        graph.paid = graph.due
        graph.due_at = graph.steps
    if not view.done and cost != 0.0:
        ratio = cost / view.known_weight  # which stands in for the optimum
    charge: float = ratio - graph.paid
    graph.due = graph.paid + charge
    return 0.0 - charge


@subroutine
def outcome(view: Record, graph: Record, reward_kind: int) -> Outcome:
    """The outcome of an episode's latest step."""
    reward = _reward(view, graph, reward_kind)
    if not view.done:
        return reward, view.cost, graph.illegal, 0.0, 0.0, False
    return reward, view.cost, graph.illegal, view.cost / graph.optimum, graph.optimum, not graph.inexact


@subroutine
def write_outcome(view: Record, graph: Record, reward_kind: int, limit: int, out: Outcomes, row: int) -> bool:
    """Write a step's outcome, without the mask, into a row of zeros. Returns whether the episode is over."""
    cost = view.cost
    illegal = graph.illegal
    terminated = view.done
    truncated = graph.steps >= limit

    out.reward[row] = _reward(view, graph, reward_kind)
    out.cost[row] = cost
    out.illegal_action[row] = illegal
    if not (terminated | truncated):
        return False

    out.terminated[row] = terminated
    out.truncated[row] = truncated
    if terminated:
        out.ratio[row] = cost / graph.optimum
        out.optimum[row] = graph.optimum
        out.exact[row] = not graph.inexact
    return True
