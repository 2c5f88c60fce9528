"""A network that scores each choice with the same weights, and its rollouts on general graphs."""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.general import features as whole
from tadpole_gym.kernels.general import local
from tadpole_gym.kernels.general.hidden import Hidden, HiddenRow, hidden_row
from tadpole_gym.kernels.general.knowledge import Knowledge, Known, row_of
from tadpole_gym.kernels.general.known_tree import catch_up
from tadpole_gym.kernels.general.remainder import remaining_tree
from tadpole_gym.kernels.general.shield import is_allowed
from tadpole_gym.kernels.general.stepping import advance
from tadpole_gym.kernels.jit import inline, kernel, shared
from tadpole_gym.kernels.network import Player, States, forward
from tadpole_gym.kernels.stream import uniform


@inline
def _inputs(features: np.ndarray, first: int, action: int, out: np.ndarray) -> None:
    """For one choice: the `first` entries, which are of the whole view, its own block, and its rival's.

    The nearest vertex is every other choice's rival, and the second nearest is its own.
    """
    stride = (len(out) - first) // 2
    for entry in range(first):
        out[entry] = features[entry]
    for entry in range(stride):
        out[first + entry] = features[first + action * stride + entry]
        out[first + stride + entry] = features[first + (action == 0) * stride + entry]


@kernel
def fill_inputs(features: np.ndarray, first: int, out: np.ndarray) -> None:
    for row in range(len(out)):
        for action in range(out.shape[1]):
            _inputs(features[row], first, action, out[row, action])


@inline
def _count_allowed(known: Known, choices: int, shield: float) -> int:
    """The allowed actions are always 0 up to some number, since the shield limits the distance."""
    count = 1
    if shield < 0.0:
        catch_up(known)
    while count < choices and is_allowed(known, count, shield):
        count += 1
    return count


@shared
def _decide(known: Known, player: Player, choices: int, features: np.ndarray) -> tuple[int, int]:
    """The network's action, and how many are allowed."""
    room, first = player.net.room, local.FIRST if player.local else whole.FIRST
    count, best, top = _count_allowed(known, choices, player.shield), 0, -np.inf
    if count > 1:
        if player.local:
            local.describe(known, choices, features)
        else:
            whole.describe(known, choices, features)
        for action in range(count):
            _inputs(features, first, action, room[0][: player.net.widths[0]])
            forward(player.net)
            if room[2, 0] > top:
                best, top = action, room[2, 0]
    return best, count


@inline
def _copy(source: np.ndarray, target: np.ndarray, count: int) -> None:
    for at in range(count):
        target[at] = source[at]


class Spare(NamedTuple):
    """For one rollout: a row of knowledge, its graph's vertices, an observation, and room for a tree."""

    knowledge: Knowledge
    vertices: np.ndarray
    seen: np.ndarray
    distances: np.ndarray
    owners: np.ndarray


@inline
def _cost_after(
    known: Known, world: HiddenRow, spare: Spare, player: Player, choices: int, move: int
) -> float:
    """That of the episode, if the network goes on after this move. Beyond its horizon it is estimated."""
    spare.knowledge.views[0], other = known.record, row_of(spare.knowledge, 0)
    hidden, end = HiddenRow(world.graph, spare.vertices, world.links), known.record.visited + player.horizon
    _copy(known.nodes, other.nodes, known.record.known)
    _copy(known.arcs, other.arcs, 2 * known.record.edges)
    _copy(world.vertices, spare.vertices, world.graph.n)
    while True:
        advance(other, hidden, move, choices)
        if other.record.done:
            return float(other.record.cost)
        if other.record.visited == end:
            return float(
                other.record.cost + player.rest * remaining_tree(other, hidden, spare.distances, spare.owners)
            )
        move = _decide(other, player, choices, spare.seen)[0]


@kernel
def roll_out(knowledge: Knowledge, hidden: Hidden, spare: Spare, player: Player, states: States) -> int:
    """As for tadpoles. In place of ratios it gives costs in mean edges, so that large graphs count too."""
    (features, costs), seen = states, spare.seen
    count, choices = 0, costs.shape[1]
    for row in range(len(knowledge.views)):
        known, world = row_of(knowledge, row), hidden_row(hidden, row)
        view, graph, own_cost, first_kept = known.record, world.graph, -1.0, count
        while not view.done:
            action, allowed = _decide(known, player, choices, seen)
            if allowed > 1 and uniform(graph) * graph.n < player.kept and count < len(costs):
                _copy(seen, features[count], len(seen))
                for first in range(choices):
                    costs[count, first] = own_cost if first == action else np.nan
                    if first < allowed and not costs[count, first] > 0.0:
                        costs[count, first] = _cost_after(known, world, spare, player, choices, first)
                own_cost, count = -1.0 if player.horizon else costs[count, action], count + 1
            if allowed > 1 and uniform(graph) * graph.n < player.wander:
                action, own_cost = int(uniform(graph) * allowed), -1.0
            advance(known, world, action, choices)
        for state in range(first_kept, count):
            for first in range(choices):
                costs[state, first] *= view.edges / view.known_weight
    return count
