"""Many environments in one engine: their steps, resets and threads, without any library's interface."""

import os
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from typing import Any

import numpy as np

from tadpole_gym.envs.dealer import Dealer
from tadpole_gym.envs.options import Options
from tadpole_gym.exploration.engine import Rules
from tadpole_gym.kernels.outcomes import Outcomes

_NO_FEATURES = np.zeros((0, 0), np.float32)
_NO_ACTIONS = np.zeros(0, np.int64)


@cache
def _executor(threads: int, process: int) -> ThreadPoolExecutor:
    """Plain threads, one pool a process, since numba's own do not survive a fork."""
    return ThreadPoolExecutor(threads)


class Batch:
    """`count` environments, whose episodes are cut after `limit` steps."""

    def __init__(self, count: int, options: Options, threads: int, limit: int) -> None:
        self.count, self.dealer = count, Dealer(count, options)
        self.engine, self._interface = self.dealer.engine, options.interface
        self._rules = Rules(options.shield, options.reward, limit, options.source.family)
        self._parts = np.array_split(self.engine.rows, min(threads, count))
        self._buffers = [np.empty_like(rows) for rows in self._parts]
        self._over = [rows[:0] for rows in self._parts]
        self.latest_actions = np.full(count, -1)
        """Those of the latest step. The environment around the batch sets them, for a `LatestStep`."""
        self.latest_observations: Any = None
        """A copy of the latest observations, kept only if a user's code made them."""

    def use(self, options: Options) -> None:
        """Play the graphs of these options from the next episodes on."""
        self._interface, self._rules = options.interface, self._rules._replace(family=options.source.family)
        self.dealer.use(options)

    @property
    def over(self) -> np.ndarray:
        """The rows whose episodes have ended or were cut."""
        return self._over[0] if len(self._over) == 1 else np.concatenate(self._over)

    def _blank(self) -> tuple[Any, Outcomes]:
        """A row of an array costs less than an allocation, and a tuple less than its named form."""
        n, interface = self.count, self._interface
        floats, flags, masks = (
            np.zeros((4, n)),
            np.zeros((4, n), np.bool_),
            np.empty((n, interface.width), np.int8),
        )
        arrays = floats[0], flags[0], flags[1], masks, floats[1], flags[2], floats[2], floats[3], flags[3]
        return interface.blank(n), tuple.__new__(Outcomes, arrays)

    def _run(
        self,
        rows: np.ndarray,
        actions: np.ndarray,
        ended: np.ndarray,
        seen: Any,
        out: Outcomes,
        over: np.ndarray,
    ) -> np.ndarray:
        """`Engine.step_batch`, with any observation. Returns the rows that are over."""
        in_the_report = self._interface.kind._in_the_report
        report = seen if in_the_report else _NO_FEATURES, out, over
        count = self.engine.step_batch(rows, actions, ended, self.dealer.deal, self._rules, report)
        if not in_the_report:
            self._interface.fill(self.engine.knowledge(), rows, seen)
        return over[:count]

    def reset(self, rows: np.ndarray, graph: Any) -> tuple[Any, Outcomes]:
        """Begin new episodes in these rows, and report on all."""
        if graph and len(rows):
            self.dealer.deal(rows, graph)
        (observations, out), to_deal = self._blank(), rows[:0] if graph else rows
        self._over = [
            self._run(part, _NO_ACTIONS, np.intersect1d(part, to_deal), observations, out, buffer)
            for part, buffer in zip(self._parts, self._buffers, strict=True)
        ]
        return observations, out

    def renew(self, observations: Any, out: Outcomes) -> None:
        """Begin new episodes where `out` shows ended ones, and write their observations and infos there."""
        rows = self.over.copy()
        for array in observations.values() if isinstance(observations, dict) else ():
            array[rows] = 0
        for array in (out.ratio, out.optimum, out.exact):
            array.fill(0)
        self._run(
            rows, _NO_ACTIONS, rows, observations, Outcomes(np.empty(self.count), *out[1:]), rows.copy()
        )
        self._over = [rows[:0]] * len(self._parts)

    def step(self, actions: np.ndarray) -> tuple[Any, Outcomes]:
        """An environment whose episode is over ignores its action, and begins a new one."""
        observations, out = self._blank()
        self.engine.reserve_step()
        if len(self._parts) == 1:
            self._over[0] = self._run(
                self._parts[0], actions, self._over[0], observations, out, self._buffers[0]
            )
            return observations, out
        others: list[Any]
        first, *others = (
            partial(self._run, rows, actions, ended, observations, out, buffer)
            for rows, ended, buffer in zip(self._parts, self._over, self._buffers, strict=True)
        )
        if self.dealer.source.compiled:
            others = [_executor(len(others), os.getpid()).submit(other).result for other in others]
        self._over = [first(), *(other() for other in others)]
        return observations, out
