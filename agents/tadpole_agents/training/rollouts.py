"""Rollouts in either game and with any observation: what each allowed action would have cost.

A network plays some episodes side by side. From a few of their states, each allowed action is tried in a
*rollout*: a copy of the episode, which the network finishes. The copies are collected in a second engine, and
played side by side too.

A *play* is an episode or a rollout, and has a number. A kept state notes the number of each action's play,
and gets its cost at the end. For the network's own action that is the episode itself, which saves a rollout.
"""

from typing import NamedTuple

import numpy as np

from tadpole_agents.hyperparameters import RolloutSettings
from tadpole_agents.network import flattened, network_inputs
from tadpole_gym.exploration.engine import Engine
from tadpole_gym.exploration.general.engine import GeneralEngine
from tadpole_gym.exploration.shield import level_of
from tadpole_gym.exploration.task import Task
from tadpole_gym.exploration.views import Views
from tadpole_gym.kernels.network import Net, forward_in_lanes, room_for_lanes
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.kernels.stream import draw_uniform

_VERTICES_AT_ONCE = 2**17  # in all rollouts that are played side by side, since each holds its whole graph


class States(NamedTuple):
    """The states that are kept for training, with a row each, in the order of their episodes."""

    observations: np.ndarray
    """Each is flat."""
    costs: np.ndarray
    """The cost that each action leads to, by `Engine.cost_scales`. It is NaN if the action is not allowed."""


class _Choices(NamedTuple):
    """The rows of an engine in which more than one action is allowed, and for each what the network did."""

    rows: np.ndarray
    observations: np.ndarray
    masks: np.ndarray
    actions: np.ndarray

    def actions_of_all(self, count: int) -> np.ndarray:
        """An action for each of the engine's first rows. Those without a choice get 0."""
        actions = np.zeros(count, np.int64)
        actions[self.rows] = self.actions
        return actions


class _Kept(NamedTuple):
    """States that wait for their costs."""

    rows: np.ndarray
    observations: np.ndarray
    plays: np.ndarray
    """The number of each action's play, or NONE."""


class Rollouts:
    """Plays the episodes of one `engine`, batch after batch."""

    def __init__(self, engine: Engine, task: Task, settings: RolloutSettings) -> None:
        assert task.interface
        self._engine = engine
        self._interface = task.interface
        self._shield = level_of(task.shield)
        self._settings = settings

        # `play` sets these anew for each batch.
        self._net: Net
        self._room: np.ndarray
        self._costs: list[tuple[np.ndarray, np.ndarray]] = []  # the numbers and costs of finished plays
        self._plays = 0  # how many numbers are given out
        self._copies: Engine | None = None
        self._waiting = 0  # how many rollouts are collected
        self._rollout_plays = np.zeros(0, np.int64)  # each rollout's number
        self._first_actions = np.zeros(0, np.int64)

    def play(self, net: Net) -> States:
        """Let a network finish the engine's started episodes. Returns the states that were kept."""
        engine = self._engine
        self._net = net
        self._room = room_for_lanes(net)
        self._costs = []
        self._plays = 0
        self._make_room_for_copies()

        own_plays = self._new_plays(len(engine.rows))
        no_rows = np.zeros(0, np.int64)
        kept = [
            _Kept(
                no_rows, self._observe(engine.knowledge(), no_rows), no_rows.reshape(0, self._interface.width)
            )
        ]
        while not engine.done.all():
            choices = self._choose(engine, len(engine.rows))
            actions = choices.actions_of_all(len(engine.rows))
            if to_keep := self._by_chance(choices, self._settings.states):
                kept.append(self._keep(to_keep, own_plays))
            if to_replace := self._by_chance(choices, self._settings.random_actions):
                actions[to_replace.rows] = self._random_actions(to_replace, own_plays)
            engine.step(actions)
        self._costs.append((own_plays, engine.records["cost"]))
        self._finish_rollouts()
        return self._with_costs(_Kept(*map(np.concatenate, zip(*kept, strict=True))))

    def _make_room_for_copies(self) -> None:
        engine = self._engine
        expected = len(engine.rows) * self._settings.states * engine.width
        count = int(min(expected, _VERTICES_AT_ONCE / engine.counts("n").max())) + 1
        # A general engine's copies share nothing with it, and are large. So they serve the next batch too.
        if not isinstance(self._copies, GeneralEngine):
            self._copies = engine.take(np.zeros(count, np.int64))
            self._rollout_plays = np.zeros(count, np.int64)
            self._first_actions = np.zeros(count, np.int64)

    def _new_plays(self, count: int) -> np.ndarray:
        self._plays += count
        return np.arange(self._plays - count, self._plays)

    def _choose(self, engine: Engine, count: int) -> _Choices:
        """Ask the network in those of the first `count` episodes that have a choice."""
        interface = self._interface
        views = engine.knowledge(count)
        masks = views.masks(self._shield)
        # Action 0 is always allowed, and the only one after the end.
        (rows,) = np.nonzero(masks[:, 1:].any(axis=1))
        masks = masks.take(rows, axis=0)
        observations = self._observe(views, rows)

        inputs = network_inputs(interface, observations)
        scores = np.empty(masks.shape, np.float32)
        forward_in_lanes(self._net, self._room, inputs, scores.reshape(-1, self._net.widths[-1]))
        actions = np.where(masks, scores, -np.inf).argmax(axis=1)
        return _Choices(rows, observations, masks, actions)

    def _observe(self, views: Views, rows: np.ndarray) -> np.ndarray:
        """These rows' flat observations. A user's code is not asked for none."""
        interface = self._interface
        return flattened(interface, interface.observe(views.take(rows)) if len(rows) else interface.blank(0))

    def _by_chance(self, choices: _Choices, times: float) -> _Choices | None:
        """Some of the `choices` or none, so that an episode is taken about so many `times` in its n steps."""
        coins = self._uniform(choices.rows)
        (taken,) = (coins * self._engine.counts("n")[choices.rows] < times).nonzero()
        return _Choices(*(array[taken] for array in choices)) if len(taken) else None

    def _uniform(self, rows: np.ndarray) -> np.ndarray:
        """A random number for each of these episodes, from its own stream."""
        numbers = np.empty(len(rows))
        draw_uniform(rows, self._engine.graphs, numbers)
        return numbers

    def _keep(self, choices: _Choices, own_plays: np.ndarray) -> _Kept:
        """Keep these states, and begin the rollouts of their actions."""
        to_try = choices.masks.copy()
        plays = np.full(to_try.shape, NONE)
        if not self._settings.horizon:  # with one, the episode would go on for longer than the rollouts
            own_actions = np.arange(len(plays)), choices.actions
            plays[own_actions] = own_plays[choices.rows]
            to_try[own_actions] = False

        states, actions = to_try.nonzero()
        new_plays = self._new_plays(len(states))
        plays[states, actions] = new_plays
        self._begin_rollouts(choices.rows[states], actions, new_plays)
        return _Kept(choices.rows, choices.observations, plays)

    def _random_actions(self, choices: _Choices, own_plays: np.ndarray) -> np.ndarray:
        """Random allowed actions, for the episodes to take in place of the network's."""
        if not self._settings.horizon:  # a rollout takes the network's, for the states that wait for it
            self._begin_rollouts(choices.rows, choices.actions, own_plays[choices.rows])
            own_plays[choices.rows] = self._new_plays(len(choices.rows))

        allowed_so_far = choices.masks.cumsum(axis=1)
        to_skip = np.floor(self._uniform(choices.rows) * allowed_so_far[:, -1])
        return np.asarray((allowed_so_far > to_skip[:, None]).argmax(axis=1))

    def _begin_rollouts(self, rows: np.ndarray, first_actions: np.ndarray, plays: np.ndarray) -> None:
        """Collect copies of these episodes. Whenever there is no more room, those collected are played."""
        assert self._copies
        while len(rows):
            slots = self._copies.rows[self._waiting : self._waiting + len(rows)]
            count = len(slots)
            self._copies.overwrite(slots, self._engine, rows[:count])
            self._first_actions[slots] = first_actions[:count]
            self._rollout_plays[slots] = plays[:count]
            self._waiting += count
            if self._waiting == len(self._copies.rows):
                self._finish_rollouts()
            rows, first_actions, plays = rows[count:], first_actions[count:], plays[count:]

    def _finish_rollouts(self) -> None:
        """Play the collected rollouts to their ends, or to the horizon, and note their costs."""
        copies = self._copies
        assert copies
        count = self._waiting
        if not count:
            return
        done = copies.done[:count]
        copies.step(self._first_actions[:count])
        steps = 1
        while steps != self._settings.horizon and not done.all():
            copies.step(self._choose(copies, count).actions_of_all(count))
            steps += 1

        costs = copies.records["cost"][:count].copy()
        stopped = np.flatnonzero(~done)
        if len(stopped):
            assert isinstance(copies, GeneralEngine)  # only there does a recipe take a horizon
            costs[stopped] += self._settings.rest * copies.remaining_trees(stopped)
        self._costs.append((self._rollout_plays[:count].copy(), costs))
        self._waiting = 0

    def _with_costs(self, kept: _Kept) -> States:
        costs = np.full(self._plays + 1, np.nan)  # the last entry is that of NONE, which is -1
        for plays, their_costs in self._costs:
            costs[plays] = their_costs
        scaled = costs[kept.plays] * self._engine.cost_scales[kept.rows, None]
        order = np.argsort(kept.rows, kind="stable")
        return States(kept.observations[order], scaled[order])
