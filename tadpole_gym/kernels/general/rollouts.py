"""A network that scores each choice with the same weights, and its rollouts on general graphs.

The network plays episodes, and some of their states are kept. From a kept state, each allowed action is tried
on a copy of the episode, and the network plays on. The costs of those rollouts are what a learner trains on.
"""

from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.general import features, local
from tadpole_gym.kernels.general.hidden import Hidden, HiddenRow, hidden_row
from tadpole_gym.kernels.general.knowledge import Knowledge, KnowledgeRow, knowledge_row
from tadpole_gym.kernels.general.known_tree import catch_up
from tadpole_gym.kernels.general.remainder import remaining_tree
from tadpole_gym.kernels.general.shield import is_allowed
from tadpole_gym.kernels.general.stepping import advance
from tadpole_gym.kernels.jit import kernel, subroutine
from tadpole_gym.kernels.network import INPUTS, OUTPUTS, RolloutPolicy, States, forward
from tadpole_gym.kernels.stream import uniform

_NOT_KNOWN = -1.0  # in place of a cost


class Scratch(NamedTuple):
    """Room for one rollout."""

    knowledge: Knowledge
    """One row, for a copy of what the searcher knows."""
    vertices: np.ndarray
    """For a copy of the hidden graph's vertices."""
    observation: np.ndarray
    distances: np.ndarray
    """This and `owners` are for `remaining_tree`."""
    owners: np.ndarray


@subroutine
def _write_input(observation: np.ndarray, first: int, action: int, out: np.ndarray) -> None:
    """Write the network's input for one choice.

    That is the `first` entries, which are of the whole view, the choice's own block, and the block of its
    *rival*: the nearest other choice. So action 0's rival is action 1, and every other's is action 0.
    """
    stride = (len(out) - first) // 2
    rival = 1 if action == 0 else 0
    for entry in range(first):
        out[entry] = observation[entry]
    for entry in range(stride):
        out[first + entry] = observation[first + action * stride + entry]
        out[first + stride + entry] = observation[first + rival * stride + entry]


@kernel
def fill_inputs(observations: np.ndarray, first: int, out: np.ndarray) -> None:
    """Write the network's input for each observation and each choice into `out[row, action]`."""
    for row in range(len(out)):
        for action in range(out.shape[1]):
            _write_input(observations[row], first, action, out[row, action])


@subroutine
def _count_allowed(known: KnowledgeRow, choices: int, shield: float) -> int:
    """How many actions are allowed. They are always the first ones, since the shield limits the distance."""
    if shield < 0.0:  # its lower bound is the tree
        catch_up(known)
    count = 1
    while count < choices and is_allowed(known, count, shield):
        count += 1
    return count


@subroutine(inline=False)
def _decide(
    known: KnowledgeRow, policy: RolloutPolicy, choices: int, observation: np.ndarray
) -> tuple[int, int]:
    """The network's action, and how many are allowed. If several are, `observation` gets what it saw."""
    allowed = _count_allowed(known, choices, policy.shield)
    if allowed == 1:
        return 0, allowed

    if policy.local:
        local.describe(known, choices, observation)
        first = local.FIRST
    else:
        features.describe(known, choices, observation)
        first = features.FIRST

    net = policy.net
    inputs = net.room[INPUTS][: net.widths[0]]
    outputs = net.room[OUTPUTS]
    best_action = 0
    best_score = -np.inf
    for action in range(allowed):
        _write_input(observation, first, action, inputs)
        forward(net)
        if outputs[0] > best_score:
            best_action = action
            best_score = outputs[0]
    return best_action, allowed


@subroutine
def _copy(source: np.ndarray, target: np.ndarray, count: int) -> None:
    for at in range(count):
        target[at] = source[at]


@subroutine
def _cost_after(
    known: KnowledgeRow, world: HiddenRow, scratch: Scratch, policy: RolloutPolicy, choices: int, action: int
) -> float:
    """The episode's cost if the network plays on after this action. Beyond its horizon that is estimated."""
    copy = knowledge_row(scratch.knowledge, 0)
    scratch.knowledge.views[0] = known.record
    _copy(known.nodes, copy.nodes, known.record.known)
    _copy(known.arcs, copy.arcs, 2 * known.record.edges)
    _copy(world.vertices, scratch.vertices, world.graph.n)
    world_copy = HiddenRow(world.graph, scratch.vertices, world.links)

    last_visit = known.record.visited + policy.horizon  # with a horizon of 0, this is already past
    while True:
        advance(copy, world_copy, action, choices)
        if copy.record.done:
            return float(copy.record.cost)
        if copy.record.visited == last_visit:
            remaining = remaining_tree(copy, world_copy, scratch.distances, scratch.owners)
            return float(copy.record.cost + policy.rest * remaining)
        action, _ = _decide(copy, policy, choices, scratch.observation)


@kernel
def roll_out(
    knowledge: Knowledge, hidden: Hidden, scratch: Scratch, policy: RolloutPolicy, states: States
) -> int:
    """Play each started episode to its end, and keep some of its states. Returns how many in all.

    In place of ratios, the states get costs in mean edges, so that large graphs count too. An action that is
    not allowed gets NaN.
    """
    observations, costs = states
    choices = costs.shape[1]
    kept = 0
    for row in range(len(knowledge.views)):
        known = knowledge_row(knowledge, row)
        world = hidden_row(hidden, row)
        view = known.record
        graph = world.graph
        first_kept = kept
        # The episode's final cost if the network plays on. While it is known, it saves one rollout a state.
        own_cost = _NOT_KNOWN

        while not view.done:
            action, allowed = _decide(known, policy, choices, scratch.observation)
            # An episode has about n steps, so a chance of kept / n keeps about `kept` states. The random
            # actions below get their chance in the same way.
            if allowed > 1 and uniform(graph) * graph.n < policy.kept and kept < len(costs):
                _copy(scratch.observation, observations[kept], len(scratch.observation))
                for tried in range(choices):
                    if tried >= allowed:
                        costs[kept, tried] = np.nan
                    elif tried == action and own_cost > 0.0:
                        costs[kept, tried] = own_cost
                    else:
                        costs[kept, tried] = _cost_after(known, world, scratch, policy, choices, tried)
                own_cost = _NOT_KNOWN if policy.horizon else costs[kept, action]
                kept += 1
            if allowed > 1 and uniform(graph) * graph.n < policy.wander:
                action = int(uniform(graph) * allowed)
                own_cost = _NOT_KNOWN
            advance(known, world, action, choices)

        for state in range(first_kept, kept):
            for tried in range(choices):
                costs[state, tried] *= view.edges / view.known_weight
    return kept
