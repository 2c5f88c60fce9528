"""Rollouts on the hidden graph: what each allowed action would have cost, if the network plays on.

A *play* is an episode or a rollout. All plays stand in one table, the episodes first, and a rollout is a copy
that is added to its end. Up to LANES plays are under way at a time, so that the network decides for all of
them at once. When one ends, the table's next takes its lane.

The network is given a view's features and nothing else. The graph only answers, as in any episode.
All random numbers come from the graph's stream, which a copy takes along. So the rollouts from one state get
the same ones, and no play depends on another. A set of actions is a number with a bit for each.
"""

import math
from typing import NamedTuple

import numpy as np

from tadpole_gym.kernels.jit import Record, kernel, subroutine
from tadpole_gym.kernels.network import INPUTS, OUTPUTS, Net, best_of, forward_lanes
from tadpole_gym.kernels.primitives import index, widen
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.kernels.stream import uniform
from tadpole_gym.kernels.tadpoles.features import describe
from tadpole_gym.kernels.tadpoles.knowledge import legal_moves
from tadpole_gym.kernels.tadpoles.shield import safe_moves
from tadpole_gym.kernels.tadpoles.stepping import Episodes, advance
from tadpole_gym.kernels.vectors import LANES

_ONLY_NEAREST = 0b001

PLAY = np.dtype(
    [
        ("ratio", "f8"),  # once it has ended
        ("row", "i4"),  # of the episode that it is, or NONE for a rollout
        ("allowed", "i1"),  # the actions among which it has to choose now
        ("is_awaited", "?"),  # whether a kept state needs the ratio that the network's own actions lead to
    ],
    align=True,
)

COUNTS = np.dtype([("plays", "i8"), ("states", "i8")])


class RolloutPolicy(NamedTuple):
    """A network, and how it plays its episodes."""

    net: Net
    shield: float
    """The shield's bound, or 0 for no shield."""
    samples: bool
    """Whether it samples its actions, and does not take the best."""
    states: float
    """About how many states of an episode are kept for training."""
    random_actions: float
    """About how many actions of an episode are uniformly random."""


class Table(NamedTuple):
    """The plays and the kept states. There must be room for the episodes, and for three plays a state."""

    counts: np.ndarray
    """One COUNTS record: how many of each there are so far."""
    plays: np.ndarray
    views: np.ndarray
    """This and `graphs` have each play's record."""
    graphs: np.ndarray
    features: np.ndarray
    """This and the rest have a row for each state."""
    rows: np.ndarray
    """The episode that it is from."""
    plays_after: np.ndarray
    """For each action, the play that takes it from this state, or NONE if it is not allowed."""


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
def _play_to_choice(
    view: Record, graph: Record, weights: np.ndarray, ids: np.ndarray, shield: float, action: int
) -> int:
    """Take an action unless it is NONE, and then all that are forced. Returns the next allowed ones, or 0."""
    while True:
        if action != NONE:
            advance(view, graph, weights, ids, action)
        if view.done:
            return 0
        allowed = safe_moves(view, shield) if shield > 0.0 else legal_moves(view)
        if allowed != _ONLY_NEAREST:
            return allowed
        uniform(graph)  # every step has its coin, so that rollouts get the same one at the same step
        action = 0


@subroutine
def _take(action: int, number: int, episodes: Episodes, shield: float, table: Table) -> None:
    """Let the play with this number go on to its next choice. At its end, note the result."""
    play = table.plays[index(number)]
    view = table.views[index(number)]
    graph = table.graphs[index(number)]
    play.allowed = _play_to_choice(view, graph, episodes.weights, episodes.ids, shield, action)
    if view.done:
        play.ratio = view.cost / graph.optimum
        if play.row != NONE:
            episodes.views[play.row] = view
            episodes.graphs[play.row] = graph


@subroutine
def _add_play(view: Record, graph: Record, row: int, table: Table) -> int:
    """Add a copy of these records to the table. Returns its number."""
    number: int = table.counts[0].plays
    table.counts[0].plays += 1
    table.views[index(number)] = view
    table.graphs[index(number)] = graph
    table.plays[index(number)].row = row
    table.plays[index(number)].is_awaited = False
    return number


@subroutine
def _keep_state(number: int, action: int, episodes: Episodes, policy: RolloutPolicy, table: Table) -> None:
    """Keep an episode's state, in which the network takes `action`, and begin its rollouts."""
    play = table.plays[index(number)]
    view = table.views[index(number)]
    state = index(table.counts[0].states)
    table.counts[0].states += 1
    describe(view, table.features[state])
    table.rows[state] = play.row

    for first in range(3):
        after = NONE
        if first == action and not policy.samples:  # the episode is its own rollout
            after = number
            play.is_awaited = True
        elif play.allowed >> first & 1:
            after = _add_play(view, table.graphs[index(number)], NONE, table)
            _take(first, after, episodes, policy.shield, table)
        table.plays_after[state, first] = after


@subroutine
def _explore(
    number: int, action: int, scores: np.ndarray, episodes: Episodes, policy: RolloutPolicy, table: Table
) -> int:
    """By chance, keep an episode's state, and replace the network's `action`. Returns the action to take."""
    play = table.plays[index(number)]
    graph = table.graphs[index(number)]

    # An episode has about n steps, so with a chance of x / n something happens about x times.
    if uniform(graph) * graph.n < policy.states and table.counts[0].states < len(table.rows):
        _keep_state(number, action, episodes, policy, table)
    if uniform(graph) * graph.n >= policy.random_actions:
        return action

    random_action = _sample(scores, widen(play.allowed), 0.0, uniform(graph))  # with 0, all are as likely
    if random_action == action or not play.is_awaited:
        return random_action
    # This play goes on as the rollout that is awaited, and a copy as the episode.
    episode = _add_play(table.views[index(number)], graph, widen(play.row), table)
    _take(random_action, episode, episodes, policy.shield, table)
    play.row = NONE
    return action


@kernel
def roll_out(
    episodes: Episodes, policy: RolloutPolicy, table: Table, room: np.ndarray, lanes: np.ndarray
) -> None:
    """Play each started episode to its end, keep some of its states, and play their rollouts.

    `room` is for `forward_lanes`, and `lanes` is scratch space for each lane's play.
    """
    counts = table.counts[0]
    counts.plays = 0
    counts.states = 0
    for row in range(len(episodes.views)):
        _add_play(episodes.views[row], episodes.graphs[row], row, table)
        _take(NONE, row, episodes, policy.shield, table)

    waiting = 0  # the first play that has had no lane yet
    busy = 0  # lanes
    while busy or waiting < counts.plays:
        while busy < LANES and waiting < counts.plays:
            if table.plays[index(waiting)].allowed:
                lanes[busy] = waiting
                busy += 1
            waiting += 1

        for lane in range(busy):
            describe(table.views[index(lanes[lane])], room[INPUTS, :, lane])
        forward_lanes(policy.net, room)

        going_on = 0
        for lane in range(busy):
            number = lanes[lane]
            play = table.plays[index(number)]
            scores = room[OUTPUTS, :3, lane]
            allowed = widen(play.allowed)
            coin = uniform(table.graphs[index(number)])
            action = _sample(scores, allowed, 1.0, coin) if policy.samples else best_of(scores, allowed)
            if play.row != NONE:
                action = _explore(number, action, scores, episodes, policy, table)
            _take(action, number, episodes, policy.shield, table)
            if play.allowed:
                lanes[index(going_on)] = number
                going_on += 1
        busy = going_on
