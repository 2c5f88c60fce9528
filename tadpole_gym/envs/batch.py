"""Many environments in one engine: their steps, resets and threads, without any library's interface."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from tadpole_gym.envs.dealer import dealer_for
from tadpole_gym.envs.options import Options
from tadpole_gym.exploration.observations import Interface
from tadpole_gym.kernels.fused import step_fused

_NO_FEATURES = np.zeros((0, 0), np.float32)


class Output(NamedTuple):
    """One step's results, with a row an environment.

    From `action_mask` on, they are the entries of `info`.
    """

    observation: Any
    reward: np.ndarray
    terminated: np.ndarray
    truncated: np.ndarray
    action_mask: np.ndarray
    cost: np.ndarray
    illegal_action: np.ndarray
    ratio: np.ndarray
    optimum: np.ndarray
    exact: np.ndarray | None = None
    """Only on general graphs."""

    @classmethod
    def empty(cls, n: int, interface: Interface) -> "Output":
        floats, flags = np.empty((4, n)), np.empty((3, n), np.bool_)  # a row costs less than an allocation
        exact = np.empty(n, np.bool_) if interface.general else None
        mask = np.empty((n, interface.width), np.int8)
        return cls(
            interface.blank(n),
            floats[0],
            flags[0],
            flags[1],
            mask,
            floats[1],
            flags[2],
            floats[2],
            floats[3],
            exact,
        )

    def info(self) -> dict[str, np.ndarray]:
        return {
            name: array for name, array in zip(self._fields[4:], self[4:], strict=True) if array is not None
        }


@cache
def _executor(threads: int, process: int) -> ThreadPoolExecutor:
    """Plain threads, one pool a process, since numba's own do not survive a fork."""
    return ThreadPoolExecutor(threads)


class Batch:
    """`count` environments, whose episodes are cut after `limit` steps."""

    def __init__(self, count: int, options: Options, threads: int, limit: int) -> None:
        self.count, self._limit = count, limit
        self.dealer = dealer_for(count, options)
        self.engine = self.dealer.engine
        self._parts = np.array_split(self.engine.rows, min(threads, count))
        self._buffers = [np.empty_like(rows) for rows in self._parts]
        self._over = [rows[:0] for rows in self._parts]

    @property
    def over(self) -> np.ndarray:
        """The rows whose episodes have ended or were cut."""
        return self._over[0] if len(self._over) == 1 else np.concatenate(self._over)

    def _report(self, rows: np.ndarray, out: Output, over: np.ndarray) -> np.ndarray:
        engine, options = self.engine, self.dealer.options
        features = _NO_FEATURES if engine.has_trails else out.observation
        if engine.has_trails:
            options.interface.fill(engine.knowledge(), rows, out.observation)
        arrays = out[1:] if options.interface.general else (features, *out[1:-1])
        return over[: engine.outcomes(rows, options.shield or 0.0, options.reward, self._limit, arrays, over)]

    def reset(self, rows: np.ndarray, graph: Any) -> Output:
        """Begin new episodes in these rows, and report on all."""
        if len(rows):
            self.dealer.deal(rows, graph)
        out = Output.empty(self.count, self.dealer.options.interface)
        self._over = [
            self._report(part, out, buffer) for part, buffer in zip(self._parts, self._buffers, strict=True)
        ]
        return out

    def renew(self, out: Output) -> None:
        """Begin new episodes where `out` shows ended ones, and write their observations and infos there."""
        rows, spare = self.over.copy(), np.empty((2, self.count), np.bool_)
        self.dealer.deal(rows)
        for array in out.observation.values() if isinstance(out.observation, dict) else ():
            array[rows] = 0
        self._report(
            rows, Output(out.observation, np.empty(self.count), spare[0], spare[1], *out[4:]), rows.copy()
        )
        self._over = [rows[:0]] * len(self._parts)

    def _step_part(self, part: int, actions: np.ndarray, out: Output) -> None:
        engine, options = self.engine, self.dealer.options
        rows, over, buffer = self._parts[part], self._over[part], self._buffers[part]
        if options.family and not (engine.has_trails or options.family.is_hard):
            arrays = (
                engine.views,
                engine.graphs,
                engine.weights,
                engine.ids,
                engine.logs,
                engine.scripts,
                engine.places,
            )
            rules = False, options.shield or 0.0, options.reward, self._limit
            self._over[part] = buffer[
                : step_fused(
                    rows, buffer, len(over), actions, arrays, options.family.parameters, rules, out[:-1]
                )
            ]
            return
        engine.move(rows, actions, options.shield or 0.0, self._limit)
        if len(over):
            self.dealer.deal(over)
        self._over[part] = self._report(rows, out, buffer)

    def step(self, actions: np.ndarray) -> Output:
        """An environment whose episode is over ignores its action, and begins a new one."""
        out, parts = Output.empty(self.count, self.dealer.options.interface), range(len(self._parts))
        self.engine.reserve_step()
        others = []
        if len(parts) > 1 and self.dealer.compiled:
            executor = _executor(len(parts) - 1, os.getpid())
            others, parts = (
                [executor.submit(self._step_part, part, actions, out) for part in parts[1:]],
                parts[:1],
            )
        for part in parts:
            self._step_part(part, actions, out)
        for other in others:
            other.result()
        return out
