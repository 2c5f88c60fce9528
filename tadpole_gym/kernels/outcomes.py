"""What an environment reports after a step: the reward, and the entries of `info`."""

import numpy as np

from tadpole_gym.kernels.features import describe
from tadpole_gym.kernels.jit import Record, hot, index, inline, pick
from tadpole_gym.kernels.shield import allowed, legal_moves

TERMINAL, DENSE, RUNNING = range(3)
"""Kinds of reward. The last is the dense one against an adversary, whose optimum is not fixed yet."""


@inline
def _outcome(view: Record, graph: Record, script: Record, reward: int) -> tuple[float, float, float]:
    """The reward, the ratio and the optimum. The last two are 0 until the end."""
    ratio = pick(view.done, view.cost, 0.0) / pick(view.done, graph.optimum, 1.0)
    charge = pick(reward == DENSE, (view.cost - graph.cost_before) / graph.optimum, ratio)
    if reward == RUNNING:  # the known weight stands in for the optimum
        charge = (ratio if view.done or not view.cost else view.cost / view.known_weight) - script.paid
        script.due = script.paid + charge
    return 0.0 - charge, ratio, pick(view.done, graph.optimum, 0.0)


@hot
def outcome_of(
    views: np.ndarray,
    graphs: np.ndarray,
    scripts: np.ndarray,
    places: np.ndarray,
    by_edge: bool,
    shield: float,
    reward: int,
    features: np.ndarray,
) -> tuple[float, float, float, float, bool, int]:
    """For one episode: `_outcome`, the cost, whether the action was masked, and the mask's bits.

    `features` gets the frontier's features.
    """
    view, graph = views[0], graphs[0]
    describe(view, features)
    charge, ratio, optimum = _outcome(view, graph, scripts[0], reward)
    return charge, ratio, optimum, view.cost, graph.illegal, allowed(view, places[0], by_edge, shield)[0]


@hot
def fill_outcomes(
    rows: np.ndarray,
    views: np.ndarray,
    graphs: np.ndarray,
    scripts: np.ndarray,
    places: np.ndarray,
    by_edge: bool,
    shield: float,
    reward: int,
    limit: int,
    features: np.ndarray,
    rewards: np.ndarray,
    terminated: np.ndarray,
    truncated: np.ndarray,
    masks: np.ndarray,
    costs: np.ndarray,
    illegal: np.ndarray,
    ratios: np.ndarray,
    optima: np.ndarray,
    over: np.ndarray,
) -> int:
    """Returns how many of these episodes are over. Their rows go into the beginning of `over`.

    Unless `features` has no columns, it gets the frontier's features, in the same pass over the views.
    """
    count, is_plain = 0, not by_edge and shield == 0.0
    for signed in rows:
        row = index(signed)
        view, graph = views[row], graphs[row]
        done, cut, cost, masked, bits = (
            view.done,
            graph.steps >= limit,
            view.cost,
            graph.illegal,
            legal_moves(view),
        )
        rewards[row], ratios[row], optima[row] = _outcome(view, graph, scripts[row], reward)
        terminated[row], truncated[row], costs[row], illegal[row] = done, cut, cost, masked
        masks[row, 0], masks[row, 1], masks[row, 2] = 1, bits >> 1 & 1, bits >> 2
        over[index(count)] = row
        count += done | cut
        if features.shape[1]:
            describe(view, features[row])
    for row in rows[: 0 if is_plain else len(rows)]:
        bits = allowed(views[row], places[row * by_edge], by_edge, shield)[0]
        masks[row, 0], masks[row, 1], masks[row, 2] = bits & 1, bits >> 1 & 1, bits >> 2
    return count
