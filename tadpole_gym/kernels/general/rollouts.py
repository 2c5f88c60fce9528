"""A network that scores each choice with the same weights, and its rollouts on general graphs."""

import numpy as np

from tadpole_gym.kernels.general.features import FIRST, STRIDE, describe
from tadpole_gym.kernels.general.knowledge import Known, is_allowed, row_of
from tadpole_gym.kernels.general.stepping import Arrays, advance, hidden_row
from tadpole_gym.kernels.jit import inline, kernel, shared
from tadpole_gym.kernels.network import Net, forward
from tadpole_gym.kernels.stream import uniform

INPUTS = FIRST + 2 * STRIDE
"""For one choice: the entries of the whole view, its own block, and its rival's."""


@inline
def _inputs(features: np.ndarray, action: int, out: np.ndarray) -> None:
    """The nearest vertex is every other choice's rival, and the second nearest is its own."""
    for entry in range(FIRST):
        out[entry] = features[entry]
    for entry in range(STRIDE):
        out[FIRST + entry] = features[FIRST + action * STRIDE + entry]
        out[FIRST + STRIDE + entry] = features[FIRST + (action == 0) * STRIDE + entry]


@kernel
def fill_inputs(features: np.ndarray, out: np.ndarray) -> None:
    for row in range(len(out)):
        for action in range(out.shape[1]):
            _inputs(features[row], action, out[row, action])


@inline
def _count_allowed(known: Known, choices: int, shield: float) -> int:
    """They are always the first ones."""
    count = 1
    while count < choices and is_allowed(known, count, shield):
        count += 1
    return count


@shared
def _decide(known: Known, net: Net, room: np.ndarray, features: np.ndarray, shield: float) -> tuple[int, int]:
    """The network's action, and how many are allowed."""
    choices = (len(features) - FIRST) // STRIDE
    count, best, top = _count_allowed(known, choices, shield), 0, -np.inf
    if count > 1:
        describe(known, choices, features)
        for action in range(count):
            _inputs(features, action, room[0])
            forward(net, room)
            if room[2, 0] > top:
                best, top = action, room[2, 0]
    return best, count


@inline
def _copy(source: np.ndarray, target: np.ndarray, count: int) -> None:
    for at in range(count):
        target[at] = source[at]


@kernel
def roll_out(
    arrays: Arrays,
    hidden: Arrays,
    spare: Arrays,
    spare_vertices: np.ndarray,
    net: Net,
    room: np.ndarray,
    seen: np.ndarray,
    shield: float,
    kept: float,
    wander: float,
    features: np.ndarray,
    costs: np.ndarray,
) -> int:
    """As `tadpole_gym.kernels.rollouts.roll_out`.

    `costs` are in mean edges, so that large graphs count too.
    """
    count, choices = 0, costs.shape[1]
    for row in range(len(arrays[0])):
        known, world, other = row_of(arrays, row), hidden_row(hidden, row), row_of(spare, 0)
        view, graph, own_cost, first_kept = known[0], world[0], -1.0, count
        while not view.done:
            action, allowed = _decide(known, net, room, seen, shield)
            if allowed > 1 and uniform(graph) * graph.n < kept and count < len(costs):
                _copy(seen, features[count], len(seen))
                for first in range(choices):
                    costs[count, first] = own_cost if first == action else np.nan
                    if first < allowed and not costs[count, first] > 0.0:
                        spare[0][0], move = view, first
                        _copy(known[1], other[1], view.known)
                        _copy(known[2], other[2], 2 * view.edges)
                        _copy(world[1], spare_vertices, graph.n)
                        while not other[0].done:
                            advance(other, (graph, spare_vertices, world[2]), move, choices)
                            move = _decide(other, net, room, seen, shield)[0]
                        costs[count, first] = other[0].cost
                own_cost, count = costs[count, action], count + 1
            if allowed > 1 and uniform(graph) * graph.n < wander:
                action, own_cost = int(uniform(graph) * allowed), -1.0
            advance(known, world, action, choices)
        for state in range(first_kept, count):
            for first in range(choices):
                costs[state, first] *= view.edges / view.known_weight
    return count
