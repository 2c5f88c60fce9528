"""Rollouts in either game and with any observation: what each allowed action would have cost.

A network plays some episodes side by side. From a few of their states, each allowed action is tried on a copy
of the episode, a *fork*, which the network then finishes. Forks are collected, and played side by side too.

A *play* is an episode or a fork, and has a number. A kept state notes the number of each action's play, and
gets its cost at the end. For the network's own action that is the episode itself, which saves a fork.
"""

from typing import NamedTuple

import numpy as np

from tadpole_agents.hyperparameters import RolloutSettings
from tadpole_agents.network import flattened, network_inputs
from tadpole_gym.exploration.engine import Engine
from tadpole_gym.exploration.general.engine import GeneralEngine
from tadpole_gym.exploration.shield import level_of
from tadpole_gym.exploration.task import Task
from tadpole_gym.kernels.network import Net, forward_all
from tadpole_gym.kernels.rules import NONE
from tadpole_gym.kernels.stream import draw_uniform

_VERTICES_AT_ONCE = 2**16  # in all forks that are played side by side, since each holds its whole graph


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
        self._costs: list[tuple[np.ndarray, np.ndarray]] = []  # the numbers and costs of finished plays
        self._plays = 0  # how many numbers are given out
        self._forks: Engine | None = None
        self._waiting = 0  # how many forks are collected
        self._fork_plays = np.zeros(0, np.int64)  # each fork's number
        self._first_actions = np.zeros(0, np.int64)

    def play(self, net: Net) -> States:
        """Let a network finish the engine's started episodes. Returns the states that were kept."""
        engine = self._engine
        self._net = net
        self._costs = []
        self._plays = 0
        self._make_room_for_forks()

        own_plays = self._new_plays(len(engine.rows))
        kept = []
        while not engine.done.all():
            choices = self._choose(engine)
            kept.append(self._keep_some(choices, own_plays))
            actions = np.zeros_like(engine.rows)
            actions[choices.rows] = choices.actions
            self._wander(choices, actions, own_plays)
            engine.step(actions)
        self._costs.append((own_plays, engine.records["cost"]))
        self._finish_forks()
        return self._with_costs(_Kept(*map(np.concatenate, zip(*kept, strict=True))))

    def _make_room_for_forks(self) -> None:
        engine = self._engine
        expected = len(engine.rows) * self._settings.states * engine.width
        count = int(min(expected, _VERTICES_AT_ONCE / engine.counts("n").max())) + 1
        # A general engine's copies share nothing with it, and are large. So they serve the next batch too.
        if not isinstance(self._forks, GeneralEngine):
            self._forks = engine.take(np.zeros(count, np.int64))
            self._fork_plays = np.zeros(count, np.int64)
            self._first_actions = np.zeros(count, np.int64)

    def _new_plays(self, count: int) -> np.ndarray:
        self._plays += count
        return np.arange(self._plays - count, self._plays)

    def _choose(self, engine: Engine) -> _Choices:
        """Ask the network, in the unfinished episodes that have a choice."""
        interface = self._interface
        rows = np.flatnonzero((engine.records["choices"] > 1) & ~engine.done)
        views = engine.knowledge().take(rows)
        masks = views.masks(self._shield)
        has_choice = masks[:, 1:].any(axis=1)
        if not has_choice.all():
            views = views.take(np.flatnonzero(has_choice))
            rows = rows[has_choice]
            masks = masks[has_choice]

        observations = flattened(interface.observe(views) if len(rows) else interface.blank(0))
        scores = forward_all(self._net, network_inputs(interface, observations)).reshape(masks.shape)
        actions = np.where(masks, scores, -np.inf).argmax(axis=1)
        return _Choices(rows, observations, masks, actions)

    def _by_chance(self, rows: np.ndarray, times: float) -> np.ndarray:
        """Toss a coin for each of these episodes, which comes up about so many `times` in its n steps."""
        coins = self._uniform(rows)
        return np.flatnonzero(coins * self._engine.counts("n")[rows] < times)

    def _uniform(self, rows: np.ndarray) -> np.ndarray:
        """A random number for each of these episodes, from its own stream."""
        numbers = np.empty(len(rows))
        draw_uniform(rows, self._engine.graphs, numbers)
        return numbers

    def _keep_some(self, choices: _Choices, own_plays: np.ndarray) -> _Kept:
        """Keep some of the present states, and fork them for their actions."""
        chosen = self._by_chance(choices.rows, self._settings.states)
        rows = choices.rows[chosen]
        to_try = choices.masks[chosen]
        plays = np.full(to_try.shape, NONE)
        if len(chosen):
            if not self._settings.horizon:  # with one, the episode would go on for longer than the forks
                own_actions = np.arange(len(chosen)), choices.actions[chosen]
                plays[own_actions] = own_plays[rows]
                to_try[own_actions] = False
            states, actions = np.nonzero(to_try)
            plays[states, actions] = new = self._new_plays(len(states))
            self._fork(rows[states], actions, new)
        return _Kept(rows, choices.observations[chosen], plays)

    def _wander(self, choices: _Choices, actions: np.ndarray, own_plays: np.ndarray) -> None:
        """Replace some of the episodes' `actions` by random allowed ones."""
        chosen = self._by_chance(choices.rows, self._settings.random_actions)
        if not len(chosen):
            return
        rows = choices.rows[chosen]
        if not self._settings.horizon:  # a fork plays the network's action, for the states that wait for it
            self._fork(rows, actions[rows], own_plays[rows])
            own_plays[rows] = self._new_plays(len(rows))

        allowed_so_far = choices.masks[chosen].cumsum(axis=1)
        to_skip = np.floor(self._uniform(rows) * allowed_so_far[:, -1])
        actions[rows] = (allowed_so_far > to_skip[:, None]).argmax(axis=1)

    def _fork(self, rows: np.ndarray, first_actions: np.ndarray, plays: np.ndarray) -> None:
        """Collect copies of these episodes. Whenever there is no more room, those collected are played."""
        assert self._forks
        while len(rows):
            slots = self._forks.rows[self._waiting : self._waiting + len(rows)]
            count = len(slots)
            self._forks.overwrite(slots, self._engine, rows[:count])
            self._first_actions[slots] = first_actions[:count]
            self._fork_plays[slots] = plays[:count]
            self._waiting += count
            if self._waiting == len(self._forks.rows):
                self._finish_forks()
            rows, first_actions, plays = rows[count:], first_actions[count:], plays[count:]

    def _finish_forks(self) -> None:
        """Play the collected forks to their ends, or to the horizon, and note their costs."""
        forks = self._forks
        assert forks
        count = self._waiting
        if not count:
            return
        forks.done[count:] = True

        forks.step(self._first_actions[:count])
        steps = 1
        while steps != self._settings.horizon and not forks.done.all():
            choices = self._choose(forks)
            actions = np.zeros(count, np.int64)
            actions[choices.rows] = choices.actions
            forks.step(actions)
            steps += 1

        costs = forks.records["cost"][:count].copy()
        stopped = np.flatnonzero(~forks.done)
        if len(stopped):
            assert isinstance(forks, GeneralEngine)  # only there does a recipe take a horizon
            costs[stopped] += self._settings.rest * forks.remaining_trees(stopped)
        self._costs.append((self._fork_plays[:count].copy(), costs))
        self._waiting = 0

    def _with_costs(self, kept: _Kept) -> States:
        costs = np.full(self._plays + 1, np.nan)  # the last entry is that of NONE, which is -1
        for plays, their_costs in self._costs:
            costs[plays] = their_costs
        scaled = costs[kept.plays] * self._engine.cost_scales[kept.rows, None]
        order = np.argsort(kept.rows, kind="stable")
        return States(kept.observations[order], scaled[order])
