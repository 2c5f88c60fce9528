"""Rollouts on the hidden graph: what each allowed action would have cost, if the network plays on.

The network is given a view's features and nothing else. The graph only answers, as in any episode.
"""

import math

import numpy as np

from tadpole_gym.kernels.features import describe
from tadpole_gym.kernels.jit import Record, inline, kernel, shared
from tadpole_gym.kernels.network import Net, best_of, forward
from tadpole_gym.kernels.shield import legal_moves, safe_moves
from tadpole_gym.kernels.stepping import advance
from tadpole_gym.kernels.stream import uniform


@inline
def drawn(scores: np.ndarray, bits: int, sharpness: float, coin: float) -> int:
    """One of the actions whose bit is set, with a probability in proportion to exp(sharpness · score)."""
    top, total, chosen = scores[best_of(scores, bits)], 0.0, 0
    for action in range(len(scores)):
        total += math.exp(sharpness * (scores[action] - top)) if bits >> action & 1 else 0.0
    total *= coin
    for action in range(len(scores)):
        if bits >> action & 1 and total >= 0.0:
            chosen, total = action, total - math.exp(sharpness * (scores[action] - top))
    return chosen


@shared
def _decide(
    view: Record, graph: Record, net: Net, room: np.ndarray, shield: float, samples: bool
) -> tuple[int, int]:
    """The network's action, and the allowed ones, a bit each. Its coin comes from the graph's stream."""
    bits = safe_moves(view, shield) if shield > 0.0 else legal_moves(view)
    coin = uniform(graph)
    if bits == 1:
        return 0, bits
    describe(view, room[0])
    forward(net, room)
    scores = room[2, :3]
    return drawn(scores, bits, 1.0, coin) if samples else best_of(scores, bits), bits


@shared
def _advance(view: Record, graph: Record, weights: np.ndarray, ids: np.ndarray, action: int) -> None:
    advance(view, graph, weights, ids, action)


@kernel
def roll_out(
    views: np.ndarray,
    graphs: np.ndarray,
    weights: np.ndarray,
    ids: np.ndarray,
    spare_views: np.ndarray,
    spare_graphs: np.ndarray,
    net: Net,
    room: np.ndarray,
    shield: float,
    samples: bool,
    kept: float,
    wander: float,
    features: np.ndarray,
    ratios: np.ndarray,
) -> int:
    """Play each started episode to its end, and keep about `kept` of its states. Returns how many in all.

    For a kept state, `ratios` gets each allowed action's ratio. About `wander` actions
    of an episode are random. All rollouts from one state get the same coins.
    """
    count = 0
    for row in range(len(views)):
        # The ratio if the network plays on, once known.
        view, graph, own_ratio = (views[row], graphs[row], -1.0)
        while not view.done:
            action, bits = _decide(view, graph, net, room, shield, samples)
            if bits > 1 and uniform(graph) * graph.n < kept and count < len(ratios):
                describe(view, features[count])
                for first in range(3):
                    ratios[count, first] = own_ratio if first == action else np.nan
                    if bits >> first & 1 and not ratios[count, first] > 0.0:
                        spare_views[0], spare_graphs[0] = view, graph
                        other, its_graph, move = spare_views[0], spare_graphs[0], first
                        while not other.done:
                            _advance(other, its_graph, weights, ids, move)
                            move = _decide(other, its_graph, net, room, shield, samples)[0]
                        ratios[count, first] = other.cost / graph.optimum
                own_ratio = -1.0 if samples else ratios[count, action]
                count += 1
            if bits > 1 and uniform(graph) * graph.n < wander:
                action, own_ratio = drawn(room[0, :3], bits, 0.0, uniform(graph)), -1.0
            _advance(view, graph, weights, ids, action)
    return count
