"""What `gym.make_vec` returns."""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.error import ResetNeeded
from gymnasium.vector import AutoresetMode, SyncVectorEnv, VectorEnv
from gymnasium.vector.utils import batch_space

from tadpole_gym.checks import MAX_ENVS, MAX_WORKERS, check_total, choice, show, whole
from tadpole_gym.envs.batch import Batch, Output, is_compiled
from tadpole_gym.envs.member import Member
from tadpole_gym.envs.options import Options
from tadpole_gym.envs.single import CycleAdversaryEnv, CycleEnv, TadpoleAdversaryEnv, TadpoleEnv
from tadpole_gym.errors import TadpoleError
from tadpole_gym.exploration.actions import action_array
from tadpole_gym.exploration.view import Views
from tadpole_gym.kernels.stepping import DRAW, GIVEN, STAY

Info = dict[str, Any]


def _info(out: Output, present: np.ndarray) -> Info:
    """`present` has a row for each key, which says which environments have that key."""
    return {
        "action_mask": out.action_mask,
        "_action_mask": present[0],
        "cost": out.cost,
        "_cost": present[1],
        "illegal_action": out.illegal_action,
        "_illegal_action": present[2],
        "ratio": out.ratio,
        "_ratio": present[3],
        "optimum": out.optimum,
        "_optimum": present[4],
    }


def _partial_info(out: Output, present: np.ndarray) -> Info:
    """The info of some environments, with zeros for the others, as Gymnasium's own batches give it."""
    kept = {name: np.zeros_like(getattr(out, name)) for name in Output._fields[3:]}
    for name, array in kept.items():
        array[present] = getattr(out, name)[present]
    return _info(out._replace(**kept), np.tile(present, (len(kept), 1)))


class TadpoleVectorEnv(VectorEnv[Any, Any, Any]):
    """Many environments in one compiled call. It equals `SyncVectorEnv`, step for step."""

    def __init__(self, num_envs: int, options: Options, autoreset_mode: AutoresetMode, threads: int) -> None:
        self.num_envs, self.options, self.autoreset_mode = num_envs, options, autoreset_mode
        self.metadata = TadpoleEnv.metadata | {"autoreset_mode": autoreset_mode}
        self.single_action_space = gym.spaces.Discrete(3)
        self.single_observation_space = options.interface.space()
        self.action_space = batch_space(self.single_action_space, num_envs)
        self.observation_space = batch_space(self.single_observation_space, num_envs)
        self._batch = Batch(num_envs, options, threads)
        self._all = np.ones((5, num_envs), np.bool_)
        self._started = False

    @cached_property
    def envs(self) -> list[Member]:
        return [Member(self, row) for row in range(self.num_envs)]

    def _seed(self, seed: int | Sequence[int | None] | None, rows: np.ndarray) -> None:
        if isinstance(seed, list | tuple):
            seeds = list(seed)
            if len(seeds) != self.num_envs:
                raise TadpoleError(f"a list of seeds needs {self.num_envs} entries, not {len(seeds)}")
        elif seed is None:
            seeds = [None] * self.num_envs
        else:
            first = whole(seed, "seed")
            super().reset(seed=first)
            seeds = list(range(first, first + self.num_envs))
        if (
            own := self.np_random_seed
        ) is None or own < 0:  # the user set np_random, so each reset draws on it
            spare = self.np_random.integers(2**63, size=self.num_envs).tolist()
        else:
            spare = [None if self._started else own + row for row in range(self.num_envs)]
        seeds = [other if given is None else given for given, other in zip(seeds, spare, strict=True)]
        chosen = [row for row in np.flatnonzero(rows).tolist() if seeds[row] is not None]
        self._batch.seed(chosen, [seeds[row] for row in chosen])

    def reset(
        self, *, seed: int | Sequence[int | None] | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, Info]:
        graph = self.options.requested(options, also=["reset_mask"])
        rows = np.asarray((options or {}).get("reset_mask", self._all[0]))
        if rows.dtype != np.bool_ or rows.shape != (self.num_envs,):
            raise TadpoleError(f"reset_mask must be {self.num_envs} booleans, not {show(rows)}")
        if not (self._started or rows.all()):
            raise ResetNeeded("the first reset() must reset every environment")
        self._seed(seed, rows)
        if graph:
            self._batch.offer(graph, rows)
        out = self._batch.run(np.where(rows, GIVEN if graph else DRAW, STAY), Output.empty(self.num_envs))
        self._started = True
        return Views(self._batch.views).features(), _partial_info(out, rows)

    def step(self, actions: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, Info]:
        if not self._started:
            raise ResetNeeded("no episode is in play; call reset() before step()")
        mode = self.autoreset_mode
        if mode is AutoresetMode.DISABLED and not self._batch.views["choices"].all():
            raise ResetNeeded('an episode has ended; call reset(options={"reset_mask": ...}) before step()')
        out = self._batch.run(action_array(actions, self.num_envs), Output.empty(self.num_envs))
        info = _info(out, self._all.copy())
        if mode is AutoresetMode.SAME_STEP and out.ended.any():
            info |= self._reset_ended(out)
        return out.observation, out.reward, out.ended, np.zeros(self.num_envs, np.bool_), info

    def _reset_ended(self, out: Output) -> Info:
        """Start new episodes in place in `out`, and return what the old ones ended with."""
        ended = out.ended
        observations = np.full(self.num_envs, None, object)
        for row in np.flatnonzero(ended).tolist():
            observations[row] = out.observation[row].copy()
        final = {"final_obs": observations, "final_info": _partial_info(out, ended)}
        spare = out._replace(reward=np.empty_like(out.reward), ended=np.empty_like(ended))
        self._batch.run(np.where(ended, DRAW, STAY), spare)
        return final | {"_final_obs": ended.copy(), "_final_info": ended.copy()}

    def action_masks(self) -> np.ndarray:
        """Which actions are allowed, as booleans with a row an environment."""
        return Views(self._batch.views).masks(self.options.shield)


class SerialVectorEnv(SyncVectorEnv):
    """Gymnasium's loop over single environments, for options that have no compiled path."""

    def reset(self, *, seed: Any = None, options: dict[str, Any] | None = None) -> Any:
        return super().reset(seed=seed, options=options and dict(options))  # it takes reset_mask out

    def action_masks(self) -> np.ndarray:
        """Which actions are allowed, as booleans with a row an environment."""
        return np.stack(self.call("action_masks"))


def _autoreset_mode(mode: AutoresetMode | str) -> AutoresetMode:
    by_name = {known.value: known for known in AutoresetMode} | dict(AutoresetMode.__members__)
    return mode if isinstance(mode, AutoresetMode) else by_name[choice(mode, "autoreset_mode", by_name)]


def _make_vec(
    single: type[TadpoleEnv],
    num_envs: int = 1,
    autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
    threads: int = 1,
    max_episode_steps: int | None = None,
    **given: Any,
) -> VectorEnv[Any, Any, Any]:
    count, mode = whole(num_envs, "num_envs", 1), _autoreset_mode(autoreset_mode)
    options = Options(
        given, single.stem, single.adaptive, also=("autoreset_mode", "threads", "max_episode_steps")
    )
    threads = whole(threads, "threads", 1, MAX_WORKERS)
    check_total(count, options.interface.max_vertices if options.family else 1, "environments", MAX_ENVS)
    if is_compiled(options) and max_episode_steps is None:
        return TadpoleVectorEnv(count, options, mode, threads)
    if options.instances:
        given["instances"] = options.instances  # a file is read once

    def make() -> gym.Env[Any, Any]:
        env = single(**given)
        return env if max_episode_steps is None else gym.wrappers.TimeLimit(env, max_episode_steps)

    return SerialVectorEnv([make] * count, autoreset_mode=mode)


tadpoles = partial(_make_vec, TadpoleEnv)
cycles = partial(_make_vec, CycleEnv)
tadpole_adversaries = partial(_make_vec, TadpoleAdversaryEnv)
cycle_adversaries = partial(_make_vec, CycleAdversaryEnv)
