"""What wrappers do to a play: found by comparing what a model sends and gets with what the environment does.

A training is watched as it runs, so that none of the user's code is called once more than it would be.
"""

import copy
import sys
from collections.abc import Mapping
from contextlib import suppress
from functools import cache, wraps
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import gymnasium as gym
import numpy as np

from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.observations import Interface, rows_of
from tadpole_gym.exploration.shield import Shield
from tadpole_gym.policies.models.normalization import Statistics, normalized, normalizers
from tadpole_gym.policies.models.setup import Setup, shield_in, suspects, way_of_play
from tadpole_gym.policies.models.survey import Exchange, Insiders
from tadpole_gym.policies.models.wrappers import is_patched, layers

_ENOUGH = 64  # watched steps, with every action that the model can take and an episode's end among them


class _Attention(NamedTuple):
    """How closely a training is watched."""

    envs: int
    first_steps: int
    later_steps: int
    """Of every 256."""


_WITHOUT_SUSPECTS = _Attention(envs=4, first_steps=64, later_steps=1)
_WITH_SUSPECTS = _Attention(envs=16, first_steps=512, later_steps=8)


class _Unchecked(NamedTuple):
    """The environments' masks before a step, which is known by the array of `dones` that it returned."""

    dones: np.ndarray
    before: list[Exchange]


def _same(mine: Any, theirs: Any) -> bool:
    if isinstance(mine, dict):
        return all(np.array_equal(mine[key], theirs[key]) for key in mine)
    return np.array_equal(mine, theirs)


class Witness:
    """It is told the steps of one `VecEnv`."""

    def __init__(self, env: Any, setup: Setup) -> None:
        self.subject = way_of_play(setup), layers(env)
        self.found: set[str] = set()
        """Which of "observations", "masks" and "actions" were seen to change."""
        self.shields: set[Shield | None] = set()
        """Those that were in force in the watched steps."""
        self.learners_locals: Mapping[str, Any] = {}
        """If the model reads masks: the variables of its `learn`, as its callback gets them."""

        self._env = env
        self._shield = shield_in(setup)
        self._has_suspects = bool(suspects(setup))
        self._attention = _WITH_SUSPECTS if self._has_suspects else _WITHOUT_SUSPECTS
        self._rows = np.unique(np.linspace(0, env.num_envs - 1, self._attention.envs).astype(int)).tolist()
        self._insiders = Insiders(env, self._rows)
        self._statistics = [Statistics(layer) for layer in normalizers(env)]
        self._previous: list[Exchange] = []
        self._unchecked: _Unchecked | None = None
        self._calls = self._steps = 0

        width = setup["choices"] or 3
        self._taken = np.zeros(width, np.bool_)
        self._offered = np.zeros(width, np.bool_)  # by the masks that a model got
        self._has_seen_an_end = False
        if env.action_space != gym.spaces.Discrete(width):
            self.found.add("actions")
        with suppress(TadpoleError):  # a user's observation may be registered in the workers alone
            if env.observation_space != Interface.from_dict(setup).space():
                self.found.add("observations")

    def changes(self, masked: bool) -> list[str] | None:
        """What the wrappers change for a model, or None if too little was seen to clear the suspects."""
        self._check_the_learners_masks()
        found = self.found if masked else self.found - {"masks"}
        if masked:
            has_tried_all = self._offered.any() and self._taken[self._offered].all()
        else:
            has_tried_all = self._taken.all()
        is_enough = self._steps >= _ENOUGH and self._has_seen_an_end and has_tried_all
        return sorted(found) if found or is_enough or not self._has_suspects else None

    def step(self, step: Any, actions: Any) -> Any:
        """Make a step of the training, and perhaps look at it."""
        self._check_the_learners_masks()
        self._calls += 1
        if self._calls > self._attention.first_steps and self._calls % 256 >= self._attention.later_steps:
            self._previous = []
            return step(self._env, actions)

        sent = copy.deepcopy(actions)  # a wrapper may change them in place
        shield, before = self._shield, []
        with suppress(Exception):  # a user's VecEnv may not pass the questions on; then nothing is known
            before = self.inside() if self.learners_locals else []
        result = step(self._env, actions)
        with suppress(Exception):
            self.see(sent, result[0], result[2])
            if before and self._shield == shield:
                self._unchecked = _Unchecked(result[2], before)
        return result

    def inside(self) -> list[Exchange]:
        return self._insiders.exchanges(self._shield)

    def _check_the_learners_masks(self) -> None:
        """The learner shows which masks it used only after the step."""
        unchecked, self._unchecked = self._unchecked, None
        masks = self.learners_locals.get("action_masks")
        if unchecked and masks is not None and self.learners_locals.get("dones") is unchecked.dones:
            self.see_masks(masks, unchecked.before)

    def see_masks(self, masks: Any, inside: list[Exchange]) -> None:
        """Those that the model got, with a row for each environment of the `VecEnv`."""
        for row, own in zip(self._rows, inside, strict=True):
            self._offered |= own.mask
            if not np.array_equal(np.ravel(masks[row]).astype(np.bool_), own.mask):
                self.found.add("masks")

    def see_observations(self, observations: Any) -> list[Exchange]:
        """What the model has just got, from a step or a reset."""
        inside = self.inside()
        for row, own in zip(self._rows, inside, strict=True):
            if "observations" not in self.found and not _same(
                normalized(own.observation, self._statistics), rows_of(observations, row)
            ):
                self.found.add("observations")
        return inside

    def see(self, actions: Any, observations: Any, dones: np.ndarray) -> None:
        """What the model sent and got in the step that was just made."""
        inside = self.see_observations(observations)
        for at, (row, own) in enumerate(zip(self._rows, inside, strict=True)):
            if dones[row]:
                # Any step of the new episode was a wrapper's own, and hides the action.
                one_step = own.steps == 0
            else:  # an evaluation in between may have begun another episode
                follows = self._previous and self._previous[at].episode == own.episode
                one_step = not follows or own.steps == self._previous[at].steps + 1
            if not (one_step and np.array_equal(np.ravel(actions[row]), [own.action])):
                self.found.add("actions")
            self._taken[own.action] = True
            self._has_seen_an_end |= bool(dones[row])
            self.shields.add(own.shield)
            self._shield = own.shield
        self._previous = inside
        self._steps += len(inside)


_WITNESSES: WeakValueDictionary[int, Witness] = WeakValueDictionary()  # by their VecEnv's ID


@cache
def _watched_step() -> Any:
    """Wrap `VecEnv.step`, once, so that it tells any witness of that `VecEnv`."""
    base = sys.modules["stable_baselines3.common.vec_env.base_vec_env"].VecEnv
    original = base.step

    @wraps(original)
    def step(env: Any, actions: Any) -> Any:
        witness = _WITNESSES.get(id(env))
        return witness.step(original, actions) if witness else original(env, actions)

    base.step = step
    return step


def watch(env: Any, setup: Setup) -> Witness:
    """The witness of a `VecEnv`'s steps, for as long as it is kept."""
    witness, earlier = Witness(env, setup), _WITNESSES.get(id(env))
    if earlier and earlier.subject == witness.subject:
        return earlier
    has_its_own_step = type(env).step is not _watched_step() or is_patched(env)
    if not has_its_own_step:  # which could change what ours never sees
        _WITNESSES[id(env)] = witness
    return witness
