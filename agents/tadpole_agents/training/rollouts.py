"""Rollouts in either game and with any observation: what each allowed action would have cost.

A network plays some episodes side by side. From a few of their states, each allowed action is tried in a
*rollout*: a copy of the episode, which the network finishes. The copies are collected in a second engine, and
played side by side too.

A *play* is an episode or a rollout, and has a number. A kept state notes the number of each action's play,
and gets its cost at the end. For the network's own action that is the episode itself, which saves a rollout.
Such a play is *awaited*. A copy takes it over when the episode takes a random action, or passes the horizon.
"""

import itertools
from typing import NamedTuple

import numpy as np

from tadpole_agents.hyperparameters import RolloutSettings
from tadpole_agents.network import flattened, network_inputs
from tadpole_gym.exploration.engine import NO_LIMIT, Engine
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


_ROLLOUT = np.dtype([("play", "i8"), ("first_action", "i8"), ("steps", "i8")])
"""A collected rollout, and the most steps that it takes."""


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
        self._sizes: np.ndarray  # each episode's n
        self._costs: list[tuple[np.ndarray, np.ndarray]] = []  # the numbers and costs of finished plays
        self._plays = 0  # how many numbers are given out
        self._copies: Engine | None = None
        self._waiting = 0  # how many rollouts are collected
        self._rollouts = np.zeros(0, _ROLLOUT)
        self._step = 0  # of all episodes
        self._awaited = np.zeros((0, 0), np.int64)
        """Each episode's awaited plays, or NONE: a row for each of the latest steps within the horizon, in a
        ring. Without a horizon there is one row, since all of an episode's states await the same play."""

    def play(self, net: Net) -> States:
        """Let a network finish the engine's started episodes. Returns the states that were kept."""
        engine = self._engine
        self._begin_batch(net)
        no_rows = engine.rows[:0]
        no_plays = no_rows.reshape(0, self._interface.width)
        kept = [_Kept(no_rows, self._observe(engine.knowledge(), no_rows), no_plays)]

        while not engine.done.all():
            if self._settings.horizon:
                self._stop_at_horizon()
            choices = self._choose(engine, len(engine.rows))
            actions = choices.actions_of_all(len(engine.rows))
            if to_keep := self._by_chance(choices, self._settings.states):
                kept.append(self._keep(to_keep))
            if to_replace := self._by_chance(choices, self._settings.random_actions):
                self._hand_over_awaited(to_replace)
                actions[to_replace.rows] = self._random_actions(to_replace)
            engine.step(actions)
            self._step += 1

        slots, rows = np.nonzero(self._awaited != NONE)
        self._costs.append((self._awaited[slots, rows], engine.records["cost"][rows]))
        self._finish_rollouts()
        return self._with_costs(_Kept(*map(np.concatenate, zip(*kept, strict=True))))

    def _begin_batch(self, net: Net) -> None:
        engine = self._engine
        self._sizes = engine.counts("n").astype(float)
        largest = int(self._sizes.max())
        self._net = net
        self._room = room_for_lanes(net)
        self._costs = []
        self._plays = 0
        self._step = 0
        self._awaited = np.full((min(self._settings.horizon, largest) or 1, len(engine.rows)), NONE)

        # A general engine's copies share nothing with it, and are large. So they serve the next batch too.
        if not isinstance(self._copies, GeneralEngine):
            expected = len(engine.rows) * self._settings.states * engine.width
            count = int(min(expected, _VERTICES_AT_ONCE / largest)) + 1
            self._copies = engine.take(np.zeros(count, np.int64))
            self._rollouts = np.zeros(count, _ROLLOUT)

    @property
    def _horizon(self) -> int:
        return self._settings.horizon or NO_LIMIT

    @property
    def _awaited_from_now(self) -> np.ndarray:
        """The present step's row of `_awaited`. Until it is cleared, it has the plays at their horizon."""
        row: np.ndarray = self._awaited[self._step % len(self._awaited)]
        return row

    def _new_plays(self, count: int) -> np.ndarray:
        self._plays += count
        return np.arange(self._plays - count, self._plays)

    def _choose(self, engine: Engine, count: int) -> _Choices:
        """Ask the network in those of the first `count` episodes that have a choice."""
        interface = self._interface
        views = engine.knowledge(count)
        masks = views.masks(self._shield)
        (rows,) = np.nonzero(masks[:, 1:].any(axis=1) & ~engine.done[:count])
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
        (taken,) = (coins * self._sizes[choices.rows] < times).nonzero()
        if not len(taken):
            return None
        rows, observations, masks, actions = choices
        return _Choices(
            rows[taken], observations.take(taken, axis=0), masks.take(taken, axis=0), actions[taken]
        )

    def _uniform(self, rows: np.ndarray) -> np.ndarray:
        """A random number for each of these episodes, from its own stream."""
        numbers = np.empty(len(rows))
        draw_uniform(rows, self._engine.graphs, numbers)
        return numbers

    def _keep(self, choices: _Choices) -> _Kept:
        """Keep these states, and begin the rollouts of their actions."""
        awaited = self._awaited_from_now
        lacking = choices.rows[awaited[choices.rows] == NONE]
        awaited[lacking] = self._new_plays(len(lacking))

        own_actions = np.arange(len(choices.rows)), choices.actions
        plays = np.full(choices.masks.shape, NONE)
        plays[own_actions] = awaited[choices.rows]

        states, actions = np.nonzero(choices.masks & (plays == NONE))
        new_plays = self._new_plays(len(states))
        plays[states, actions] = new_plays
        self._begin_rollouts(choices.rows[states], new_plays, actions, self._horizon)
        return _Kept(choices.rows, choices.observations, plays)

    def _stop_at_horizon(self) -> None:
        """Hand the plays that have reached their horizon to rollouts that take no further step."""
        due = self._awaited_from_now
        (rows,) = np.nonzero(due != NONE)
        if len(rows):
            self._begin_rollouts(rows, due[rows], 0, 0)
            due[:] = NONE

    def _hand_over_awaited(self, choices: _Choices) -> None:
        """Hand these episodes' awaited plays to rollouts that take the network's actions."""
        awaited = self._awaited[:, choices.rows]
        slots, episodes = np.nonzero(awaited != NONE)
        steps_left = self._horizon - (self._step - slots) % len(awaited)
        self._begin_rollouts(
            choices.rows[episodes], awaited[slots, episodes], choices.actions[episodes], steps_left
        )
        self._awaited[:, choices.rows] = NONE

    def _random_actions(self, choices: _Choices) -> np.ndarray:
        """An allowed action for each, uniformly at random."""
        allowed_so_far = choices.masks.cumsum(axis=1)
        to_skip = np.floor(self._uniform(choices.rows) * allowed_so_far[:, -1])
        return np.asarray((allowed_so_far > to_skip[:, None]).argmax(axis=1))

    def _begin_rollouts(
        self, rows: np.ndarray, plays: np.ndarray, first_actions: np.ndarray | int, steps: np.ndarray | int
    ) -> None:
        """Collect copies of these episodes. Whenever there is no more room, those collected are played."""
        assert self._copies
        rollouts = np.empty(len(rows), _ROLLOUT)
        rollouts["play"] = plays
        rollouts["first_action"] = first_actions
        rollouts["steps"] = steps
        while len(rows):
            count = min(len(rows), len(self._rollouts) - self._waiting)
            slots = slice(self._waiting, self._waiting + count)
            self._copies.overwrite(self._copies.rows[slots], self._engine, rows[:count])
            self._rollouts[slots] = rollouts[:count]
            self._waiting += count
            if self._waiting == len(self._rollouts):
                self._finish_rollouts()
            rows = rows[count:]
            rollouts = rollouts[count:]

    def _finish_rollouts(self) -> None:
        """Play the collected rollouts to their ends, or to their horizons, and note their costs."""
        copies = self._copies
        assert copies
        count = self._waiting
        rollouts = self._rollouts[:count]
        done = copies.done[:count]
        stopped = np.zeros(count, np.bool_)

        for step in itertools.count():
            if self._settings.horizon:
                stopped |= (rollouts["steps"] == step) & ~done
                done |= stopped  # so that the engine leaves them alone
            if done.all():
                break
            if step == 0:
                copies.step(rollouts["first_action"].copy())
            else:
                copies.step(self._choose(copies, count).actions_of_all(count))

        costs = copies.records["cost"][:count].copy()
        if stopped.any():
            assert isinstance(copies, GeneralEngine)  # only there does a recipe take a horizon
            costs[stopped] += self._settings.rest * copies.remaining_trees(np.flatnonzero(stopped))
        self._costs.append((rollouts["play"].copy(), costs))
        self._waiting = 0

    def _with_costs(self, kept: _Kept) -> States:
        costs = np.full(self._plays + 1, np.nan)  # the last entry is that of NONE, which is -1
        for plays, their_costs in self._costs:
            costs[plays] = their_costs
        scaled = costs[kept.plays] * self._engine.cost_scales[kept.rows, None]
        order = np.argsort(kept.rows, kind="stable")
        return States(kept.observations[order], scaled[order])
