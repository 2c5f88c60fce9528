"""The batch as a Stable-Baselines3 `VecEnv`."""

import warnings
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector import AutoresetMode
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvStepReturn

from tadpole_gym import TadpoleError
from tadpole_gym.envs.inspection import BatchHolder
from tadpole_gym.envs.options import GRAPH_OPTIONS

Info = dict[str, Any]


def _joined(parts: Sequence[Any]) -> Any:
    if len(parts) == 1:
        return parts[0]
    if isinstance(parts[0], dict):
        return {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
    return np.concatenate(parts)


def _of_a_reset(info: Info) -> Info:
    del info["TimeLimit.truncated"]
    return info


def _infos(info: Info, rows: Any = slice(None)) -> list[Info]:
    """Gymnasium's dict of arrays as a list of dicts."""
    numbers = (info[key][rows].tolist() for key in ("cost", "illegal_action", "ratio", "optimum", "exact"))
    return [
        {
            "action_mask": mask,
            "cost": cost,
            "illegal_action": illegal,
            "ratio": ratio,
            "optimum": optimum,
            "exact": exact,
            "TimeLimit.truncated": False,
        }
        for mask, cost, illegal, ratio, optimum, exact in zip(
            info["action_mask"][rows], *numbers, strict=True
        )
    ]


class TadpoleVecEnv(BatchHolder, VecEnv):
    """One or several batches side by side, each given as (how many environments, their options).

    A finished episode's info has `episode`, as from a `Monitor`.
    """

    def __init__(self, env_id: str, parts: Sequence[tuple[int, Mapping[str, Any]]]) -> None:
        if any("autoreset_mode" in options for _, options in parts):
            raise TadpoleError("a VecEnv always resets in the same step, so it takes no autoreset_mode")
        self.batches: list[Any] = [
            gym.make_vec(env_id, count, autoreset_mode=AutoresetMode.SAME_STEP, **options)
            for count, options in parts
        ]
        first = self.batches[0]
        if any(batch.single_observation_space != first.single_observation_space for batch in self.batches):
            raise TadpoleError("all parts of a mix need one observation space, so the same largest size")
        cuts = [0, *accumulate(batch.num_envs for batch in self.batches)]
        self._rows = [slice(*pair) for pair in pairwise(cuts)]
        self._returns, self._lengths = np.zeros(cuts[-1]), np.zeros(cuts[-1], np.int64)
        super().__init__(cuts[-1], first.single_observation_space, first.single_action_space)
        self.metadata = self.get_attr("metadata", 0)[0]

    def reset(self) -> Any:
        observations = []
        for batch, rows in zip(self.batches, self._rows, strict=True):
            seeds = self._seeds[rows]
            observation, info = batch.reset(seed=seeds)
            self.reset_infos[rows] = map(_of_a_reset, _infos(info))
            for row, options in enumerate(self._options[rows]):
                if options:
                    only = np.arange(batch.num_envs) == row
                    observation, info = batch.reset(seed=seeds, options=options | {"reset_mask": only})
                    self.reset_infos[rows.start + row] = _of_a_reset(_infos(info, only)[0])
            observations.append(observation)
        self._reset_seeds()
        self._reset_options()
        self._returns[:], self._lengths[:] = 0.0, 0
        return _joined(observations)

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def _step(self, batch: Any, rows: slice) -> tuple[Any, np.ndarray, np.ndarray, list[Info]]:
        observation, rewards, terminated, truncated, info = batch.step(self._actions[rows])
        dones, infos = terminated | truncated, _infos(info)
        returns, lengths = self._returns[rows], self._lengths[rows]
        returns += rewards
        lengths += 1
        if len(ended := np.flatnonzero(dones)):
            for row, last in zip(ended.tolist(), _infos(info["final_info"], ended), strict=True):
                self.reset_infos[rows.start + row], infos[row] = _of_a_reset(infos[row]), last
                last["terminal_observation"] = info["final_obs"][row]
                last["TimeLimit.truncated"] = not terminated[row]
                last["episode"] = {"r": float(returns[row]), "l": int(lengths[row])}
            returns[ended], lengths[ended] = 0.0, 0
        return observation, rewards.astype(np.float32), dones, infos

    def step_wait(self) -> VecEnvStepReturn:
        observations, rewards, dones, infos = zip(*map(self._step, self.batches, self._rows), strict=True)
        return (
            _joined(observations),
            _joined(rewards),
            _joined(dones),
            [info for part in infos for info in part],
        )

    def action_masks(self) -> np.ndarray:
        return np.asarray(_joined([batch.action_masks() for batch in self.batches]))

    def close(self) -> None:
        for batch in self.batches:
            batch.close()

    def get_images(self) -> Sequence[np.ndarray | None]:
        if self.render_mode != "rgb_array":
            warnings.warn(f"images need render_mode='rgb_array', not {self.render_mode!r}", stacklevel=2)
            return [None] * self.num_envs
        return self.env_method("render")

    def _are_all(self, indices: VecEnvIndices) -> bool:
        return len({row % self.num_envs for row in self._get_indices(indices)}) == self.num_envs

    def set_graphs(self, **options: Any) -> None:
        """Play other graphs from the next episode on, as Gymnasium's batch does."""
        for batch in self.batches:
            batch.set_graphs(**options)

    def _envs(self, indices: VecEnvIndices) -> list[Any]:
        envs = [env for batch in self.batches for env in batch.envs]
        return [envs[row] for row in self._get_indices(indices)]

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        return [env.get_wrapper_attr(attr_name) for env in self._envs(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        if attr_name in GRAPH_OPTIONS and self._are_all(indices):
            self.set_graphs(**{attr_name: value})
            return
        for env in self._envs(indices):
            setattr(env, attr_name, value)

    def env_method(
        self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any
    ) -> list[Any]:
        if method_name == "set_graphs" and self._are_all(indices):
            self.set_graphs(*args, **kwargs)
            return [None] * self.num_envs
        if method_name == "action_masks":
            masks = self.action_masks()
            return list(masks if indices is None else masks[list(self._get_indices(indices))])
        return [method(*args, **kwargs) for method in self.get_attr(method_name, indices)]

    def env_is_wrapped(self, wrapper_class: type, indices: VecEnvIndices = None) -> list[bool]:
        # evaluate_policy asks for a Monitor, to know whether info["episode"] can be trusted.
        return [wrapper_class.__name__ == "Monitor" for _ in self._get_indices(indices)]
