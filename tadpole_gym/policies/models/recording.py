"""The record of the environment in which a model last learned.

Stable-Baselines3 tells an environment nothing of its model, and saves nothing of a model's environment.
So two methods of its `BaseAlgorithm` are wrapped: the constructor, and the set-up of each `learn`. On an
environment of ours they put a `Record` on a copy of the model's observation space, which the policy shares
and `save` keeps. The record is dated, so one that a later `learn` did not replace is known to be stale.
"""

import copy
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from multiprocessing.reduction import ForkingPickler
from typing import Any

from tadpole_gym.policies.models.normalization import Statistics, normalizers
from tadpole_gym.policies.models.setup import Setup, shield_in, suspects, way_of_play, with_shield
from tadpole_gym.policies.models.survey import setups_of
from tadpole_gym.policies.models.trial import try_out
from tadpole_gym.policies.models.witness import watch
from tadpole_gym.policies.models.wrappers import is_harmless, layers, own_attribute

RECORD = "tadpole_gym_training"
VERSION = 2


def reads_masks(model: Any) -> bool:
    return "action_masks" in inspect.signature(model.predict).parameters


def is_in_this_process(env: Any) -> bool:
    return own_attribute(layers(env)[-1], "remotes") is None


class Record:
    """It follows the live environment. Its pickle is the plain dict of `data`, so it loads anywhere."""

    def __init__(self, model: Any, setups: list[Setup]) -> None:
        self.env = model.env
        self.began = model.start_time
        self.witness = watch(model.env, setups[0])
        self._setups = setups
        self._normalizers = normalizers(model.env)
        self._wrappers = sorted({name for setup in setups for name in suspects(setup)})
        self._can_read_masks = self._masked = reads_masks(model)
        self._tried: list[str] | None = None

    def __repr__(self) -> str:
        return repr(self._setups)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (self.data(),)

    def statistics(self) -> list[Statistics]:
        return [Statistics(layer) for layer in self._normalizers]

    def see_the_start(self, learners_locals: dict[str, Any]) -> None:
        """The variables of `learn`. Its callback keeps this dict up to date in each step."""
        self._masked = self._can_read_masks and bool(learners_locals.get("use_masking", True))
        self.witness.learners_locals = learners_locals if self._masked else {}

    def try_out_wrappers(self) -> None:
        """If watching the training has not shown what they do."""
        is_unknown = self.witness.changes(self._masked) is None and self._tried is None
        if is_unknown and is_in_this_process(self.env):
            self._tried = try_out(self.env, self._setups[0], self._masked)

    def _setup(self) -> Setup:
        """The shield that was seen in force counts for more than the wrappers that were found."""
        setup: Setup = {**self._setups[0], "changing": [], "unchecked": self._wrappers}
        return with_shield(setup, *self.witness.shields) if len(self.witness.shields) == 1 else setup

    def _is_uniform(self) -> bool:
        """Other processes are not asked again, since they may have ended."""
        now = setups_of(self.env) if is_in_this_process(self.env) else []
        shields = {shield_in(setup) for setup in (*self._setups, *now)}
        ways = set(map(way_of_play, self._setups))
        return len(shields) == len(ways) == 1 and len(self.witness.shields) <= 1

    def data(self) -> dict[str, Any]:
        """docs/files.md describes the fields."""
        changes = self.witness.changes(self._masked)
        outer = layers(self.env)[: layers(self.env).index(self._normalizers[0])] if self._normalizers else []
        return {
            "version": VERSION,
            "began": self.began,
            "setup": self._setup(),
            "uniform": self._is_uniform(),
            "masked": self._masked,
            "changes": self._tried if changes is None else changes,
            "statistics": [statistics.data() for statistics in self.statistics()],
            "statistics_outermost": all(map(is_harmless, outer)),
        }


def _record(model: Any) -> Record | None:
    if not (setups := setups_of(model.env) if model.env is not None else []):
        return None
    record, space = Record(model, setups), copy.copy(model.observation_space)
    setattr(space, RECORD, record)
    model.observation_space = space
    if hasattr(model, "policy"):
        model.policy.observation_space = space
    return record


def _recording_init(original: Callable[..., None]) -> Callable[..., None]:
    @wraps(original)
    def __init__(model: Any, *arguments: Any, **keywords: Any) -> None:
        original(model, *arguments, **keywords)
        _record(model)

    return __init__


def _tell_of_the_start(callback: Any, record: Record) -> None:
    """`learn` shows its arguments to its callback alone. The callback is as before once it has seen them."""
    start, own = callback.on_training_start, own_attribute(callback, "on_training_start")

    def on_training_start(locals_: dict[str, Any], globals_: dict[str, Any]) -> None:
        del callback.on_training_start
        if own is not None:
            callback.on_training_start = own
        record.see_the_start(locals_)
        start(locals_, globals_)

    callback.on_training_start = on_training_start


def _recording_learn(original: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(original)
    def _setup_learn(model: Any, *arguments: Any, **keywords: Any) -> Any:
        before = model._last_obs
        steps, callback = original(model, *arguments, **keywords)
        if record := _record(model):
            if reads_masks(model):
                _tell_of_the_start(callback, record)
            if model._last_obs is not before:  # the environment was reset
                with suppress(Exception):  # a user's VecEnv may not pass the questions on
                    record.witness.see_observations(model._last_obs)
        return steps, callback

    return _setup_learn


def record_trainings() -> None:
    """From now on, if Stable-Baselines3 is loaded. It is when it reads an environment's spaces."""
    base = getattr(sys.modules.get("stable_baselines3.common.base_class"), "BaseAlgorithm", None)
    if base and RECORD not in vars(base) and hasattr(base, "_setup_learn"):
        base.__init__, base._setup_learn = _recording_init(base.__init__), _recording_learn(base._setup_learn)
        setattr(base, RECORD, True)


class Stamp(dict[str, Any]):
    """A `Setup` on a space. In a file it is a plain dict.

    A `SubprocVecEnv`'s own process may never import this package. Receiving a worker's spaces makes it do so.
    """

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)


def _from_a_worker(setup: dict[str, Any]) -> Stamp:
    record_trainings()
    return Stamp(setup)


ForkingPickler.register(Stamp, lambda stamp: (_from_a_worker, (dict(stamp),)))
