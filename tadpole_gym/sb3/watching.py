"""What wrappers do to a play: found by comparing what a model sends and gets with what the environment does.

A training is watched as it runs, so that none of the user's code is called once more than it would be.
"""

import copy
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, wraps
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import gymnasium as gym
import numpy as np

from tadpole_gym.envs.inspection import LatestStep
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.observations import Interface, rows_of
from tadpole_gym.exploration.shield import Shield
from tadpole_gym.exploration.task import stored_shield
from tadpole_gym.sb3.finding import InnerEnvironments
from tadpole_gym.sb3.layers import is_patched, vec_layers
from tadpole_gym.sb3.normalization import normalized, statistics_of
from tadpole_gym.sb3.setup import Setup, action_count, suspects, way_of_play

_ENOUGH_STEPS = 64
"""So many watched steps clear a wrapper, if every action and an episode's end are among them."""
_PERIOD = 256


class _Schedule(NamedTuple):
    """How closely a training is watched."""

    envs: int
    first_steps: int
    later_steps: int
    """How many of every `_PERIOD` steps after the first."""


_WITHOUT_SUSPECTS = _Schedule(envs=4, first_steps=64, later_steps=1)
_WITH_SUSPECTS = _Schedule(envs=16, first_steps=512, later_steps=8)


class _UncheckedMasks(NamedTuple):
    """The environments' state before a step, which is known by the array of `dones` that it returned."""

    dones: np.ndarray
    before: list[LatestStep]


def _same_observation(ours: Any, theirs: Any) -> bool:
    if isinstance(ours, dict):
        return all(np.array_equal(ours[key], theirs[key]) for key in ours)
    return np.array_equal(ours, theirs)


def _took_one_step(now: LatestStep, before: LatestStep | None, done: bool) -> bool:
    """Whether an environment has taken just the step that the model asked for, as far as can be told."""
    if done:
        return now.steps == 0  # any step of the new episode was a wrapper's own, and hides the action
    if before is None or before.episode != now.episode:  # an evaluation in between may have begun another
        return True
    return now.steps == before.steps + 1


class StepWatcher:
    """Looks at some steps of one `VecEnv`, and notes what its wrappers change."""

    def __init__(self, env: Any, setup: Setup) -> None:
        self.subject = way_of_play(setup), vec_layers(env)
        """What it watches. While that stays the same, a new training goes on with this watcher."""
        self.changed: set[str] = set()
        """Which of "observations", "masks" and "actions" were seen to change."""
        self.shields: set[Shield | None] = set()
        """The shields that were in force in the watched steps."""
        self.learners_locals: Mapping[str, Any] = {}
        """If the model reads masks: the variables of its `learn`, as its callback gets them."""

        self._env = env
        self._shield = stored_shield(setup)
        self._statistics = statistics_of(env)
        self._has_suspects = bool(suspects(setup))
        self._schedule = _WITH_SUSPECTS if self._has_suspects else _WITHOUT_SUSPECTS
        evenly_spread = np.linspace(0, env.num_envs - 1, self._schedule.envs).astype(int)
        self._rows = np.unique(evenly_spread).tolist()
        self._inner = InnerEnvironments(env, self._rows)

        self._calls = 0
        self._watched_steps = 0
        self._previous: list[LatestStep] = []
        self._unchecked_masks: _UncheckedMasks | None = None
        self._has_seen_an_end = False
        self._taken_actions = np.zeros(action_count(setup), np.bool_)
        self._offered_actions = np.zeros(action_count(setup), np.bool_)  # by the masks that a model got
        self._compare_spaces(setup)

    def _compare_spaces(self, setup: Setup) -> None:
        if self._env.action_space != gym.spaces.Discrete(action_count(setup)):
            self.changed.add("actions")
        with suppress(TadpoleError):  # a user's observation may be registered in the workers alone
            if self._env.observation_space != Interface.from_dict(setup).space():
                self.changed.add("observations")

    def _has_seen_enough(self, masked: bool) -> bool:
        if masked:
            has_tried_all = self._offered_actions.any() and self._taken_actions[self._offered_actions].all()
        else:
            has_tried_all = self._taken_actions.all()
        return self._watched_steps >= _ENOUGH_STEPS and self._has_seen_an_end and bool(has_tried_all)

    def changes(self, masked: bool) -> list[str] | None:
        """What the wrappers change for a model, or None if too little was seen to clear the suspects."""
        self._check_the_learners_masks()
        changed = self.changed if masked else self.changed - {"masks"}
        if self._has_suspects and not changed and not self._has_seen_enough(masked):
            return None
        return sorted(changed)

    def step(self, original_step: Callable[[Any, Any], Any], actions: Any) -> Any:
        """Make a step of the training, and look at it if the schedule says so."""
        self._check_the_learners_masks()
        self._calls += 1
        schedule = self._schedule
        if self._calls > schedule.first_steps and self._calls % _PERIOD >= schedule.later_steps:
            self._previous = []
            return original_step(self._env, actions)

        sent = copy.deepcopy(actions)  # a wrapper may change them in place
        shield_before = self._shield
        before = []
        if self.learners_locals:
            with suppress(Exception):  # a user's VecEnv may not pass the questions on; then nothing is known
                before = self.latest_steps()

        result = original_step(self._env, actions)

        with suppress(Exception):
            observations, _, dones, _ = result
            self.see_step(sent, observations, dones)
            if before and self._shield == shield_before:
                self._unchecked_masks = _UncheckedMasks(dones, before)
        return result

    def latest_steps(self) -> list[LatestStep]:
        """The watched environments' own side of their latest steps."""
        return self._inner.latest_steps(self._shield)

    def _check_the_learners_masks(self) -> None:
        """The learner shows which masks it used only after the step."""
        unchecked = self._unchecked_masks
        self._unchecked_masks = None
        masks = self.learners_locals.get("action_masks")
        if unchecked and masks is not None and self.learners_locals.get("dones") is unchecked.dones:
            self.see_masks(masks, unchecked.before)

    def see_masks(self, masks: Any, steps: list[LatestStep]) -> None:
        """Compare the `masks` that the model got, a row for each environment, with those of `steps`."""
        for row, step in zip(self._rows, steps, strict=True):
            self._offered_actions |= step.mask
            if not np.array_equal(np.ravel(masks[row]).astype(np.bool_), step.mask):
                self.changed.add("masks")

    def see_observations(self, observations: Any, steps: list[LatestStep]) -> None:
        """Compare the `observations` that the model got, from a step or a reset, with those of `steps`."""
        for row, step in zip(self._rows, steps, strict=True):
            if "observations" in self.changed:
                return
            expected = normalized(step.observation, self._statistics)
            if not _same_observation(expected, rows_of(observations, row)):
                self.changed.add("observations")

    def see_step(self, actions: Any, observations: Any, dones: np.ndarray) -> None:
        """Compare what the model sent and got, in the step that was just made, with what happened inside."""
        steps = self.latest_steps()
        self.see_observations(observations, steps)
        for index, (row, step) in enumerate(zip(self._rows, steps, strict=True)):
            before = self._previous[index] if self._previous else None
            arrived_as_sent = np.array_equal(np.ravel(actions[row]), [step.action])
            if not (arrived_as_sent and _took_one_step(step, before, dones[row])):
                self.changed.add("actions")
            self._taken_actions[step.action] = True
            self._has_seen_an_end |= bool(dones[row])
            self.shields.add(step.shield)
            self._shield = step.shield
        self._previous = steps
        self._watched_steps += len(steps)


_WATCHERS: WeakValueDictionary[int, StepWatcher] = WeakValueDictionary()  # by their VecEnv's ID


@cache
def _watched_step() -> Callable[[Any, Any], Any]:
    """Wrap `VecEnv.step`, once, so that it goes through any watcher of that `VecEnv`."""
    base = sys.modules["stable_baselines3.common.vec_env.base_vec_env"].VecEnv
    original = base.step

    @wraps(original)
    def step(env: Any, actions: Any) -> Any:
        watcher = _WATCHERS.get(id(env))
        return watcher.step(original, actions) if watcher else original(env, actions)

    base.step = step
    return step


def watch(env: Any, setup: Setup) -> StepWatcher:
    """The watcher of a `VecEnv`'s steps. It watches for as long as the caller keeps it."""
    watcher = StepWatcher(env, setup)
    earlier = _WATCHERS.get(id(env))
    if earlier and earlier.subject == watcher.subject:
        return earlier
    has_its_own_step = type(env).step is not _watched_step() or is_patched(env)
    if not has_its_own_step:  # which could change what ours never sees
        _WATCHERS[id(env)] = watcher
    return watcher
