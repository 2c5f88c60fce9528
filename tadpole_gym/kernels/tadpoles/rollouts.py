"""Rollouts on the hidden graph: what each allowed action would have cost, if the network plays on.

The network is given a view's features and nothing else. The graph only answers, as in any episode.
All random numbers come from the graph's stream. A set of actions is a number with a bit for each.
"""

import math

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.network import INPUTS, OUTPUTS, Net, RolloutPolicy, States, best_of, forward
from tadpole_gym.kernels.stream import uniform
from tadpole_gym.kernels.tadpoles.features import describe
from tadpole_gym.kernels.tadpoles.knowledge import legal_moves
from tadpole_gym.kernels.tadpoles.shield import safe_moves
from tadpole_gym.kernels.tadpoles.stepping import Episodes, advance

_ALL_ACTIONS = 0b111
_ONLY_NEAREST = 0b001
_UNKNOWN = -1.0  # in place of a ratio


@kernel
def choose_all(views: np.ndarray, net: Net, masked: bool, actions: np.ndarray) -> None:
    """Write the network's best frontier action for each view that has a choice; a legal one if `masked`."""
    for row in range(len(views)):
        view = views[row]
        if view.choices > 1:
            describe(view, net.room[INPUTS])
            forward(net)
            allowed = legal_moves(view) if masked else _ALL_ACTIONS
            actions[row] = best_of(net.room[OUTPUTS, :3], allowed)


@subroutine
def _sample(scores: np.ndarray, allowed: int, sharpness: float, coin: float) -> int:
    """Draw an allowed action by a `coin` in [0, 1), with chances in proportion to exp(sharpness · score)."""
    top = scores[best_of(scores, allowed)]
    total = 0.0
    for action in range(len(scores)):
        if allowed >> action & 1:
            total += math.exp(sharpness * (scores[action] - top))

    left = total * coin
    chosen = 0
    for action in range(len(scores)):
        if allowed >> action & 1 and left >= 0.0:
            chosen = action
            left -= math.exp(sharpness * (scores[action] - top))
    return chosen


@subroutine(inline=False)
def _decide(view: Record, graph: Record, policy: RolloutPolicy) -> tuple[int, int]:
    """The network's action, and the allowed actions. It draws one random number, even if it needs none."""
    allowed = safe_moves(view, policy.shield) if policy.shield > 0.0 else legal_moves(view)
    coin = uniform(graph)
    if allowed == _ONLY_NEAREST:
        return 0, allowed

    describe(view, policy.net.room[INPUTS])
    forward(policy.net)
    scores = policy.net.room[OUTPUTS, :3]
    if policy.samples:
        return _sample(scores, allowed, 1.0, coin), allowed
    return best_of(scores, allowed), allowed


@subroutine(inline=False)
def _advance(view: Record, graph: Record, weights: np.ndarray, ids: np.ndarray, action: int) -> None:
    """One copy of `advance` for both of its callers here, which compiles sooner than two."""
    advance(view, graph, weights, ids, action)


@subroutine
def _ratio_after(view: Record, graph: Record, action: int, spare: Episodes, policy: RolloutPolicy) -> float:
    """The ratio that an episode ends with if it takes `action` and the network plays on.

    It is played on a copy in the one row of `spare`. The stream is copied too, so all rollouts from a state
    get the same random numbers.
    """
    spare.views[0] = view
    spare.graphs[0] = graph
    copied_view = spare.views[0]
    copied_graph = spare.graphs[0]
    while not copied_view.done:
        _advance(copied_view, copied_graph, spare.weights, spare.ids, action)
        action, _ = _decide(copied_view, copied_graph, policy)
    return float(copied_view.cost / graph.optimum)


@kernel
def roll_out(episodes: Episodes, spare: Episodes, policy: RolloutPolicy, states: States) -> int:
    """Play each started episode to its end, and keep some of its states. Returns how many are kept in all.

    `spare` has one view and one graph record to play rollouts in, and the weights and IDs of `episodes`.
    """
    views, graphs, weights, ids, _ = episodes
    features, ratios = states
    count = 0
    for row in range(len(views)):
        view = views[row]
        graph = graphs[row]
        # The episode's final ratio if the network plays on. While it is known, it saves one rollout a state.
        own_ratio = _UNKNOWN

        while not view.done:
            action, allowed = _decide(view, graph, policy)
            has_choice = allowed > _ONLY_NEAREST  # some other action's bit is set

            # An episode has about n steps, so a chance of kept / n keeps about `kept` states. The random
            # actions below get their chance in the same way.
            if has_choice and uniform(graph) * graph.n < policy.kept and count < len(ratios):
                describe(view, features[count])
                for first in range(3):
                    ratio = own_ratio if first == action else np.nan
                    is_known = ratio > 0.0  # false for _UNKNOWN, and for NaN
                    if allowed >> first & 1 and not is_known:
                        ratio = _ratio_after(view, graph, first, spare, policy)
                    ratios[count, first] = ratio
                own_ratio = _UNKNOWN if policy.samples else ratios[count, action]
                count += 1

            if has_choice and uniform(graph) * graph.n < policy.wander:
                any_scores = policy.net.room[INPUTS, :3]  # a sharpness of 0 makes all actions equally likely
                action = _sample(any_scores, allowed, 0.0, uniform(graph))
                own_ratio = _UNKNOWN
            _advance(view, graph, weights, ids, action)
    return count
