"""Interleaved timing: contestants take turns, so that a slow moment of the machine hits all alike."""

import statistics
import time
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, Protocol

import gymnasium as gym
import numpy as np

Workload = Callable[[], int]
"""Does a piece of work, and returns how many steps that was."""


class Row(NamedTuple):
    """A line of the table that speed.py prints."""

    what: str
    figures: str
    """The raw figures behind the value."""
    value: float
    """As a rule, a ratio to a peer."""


class Medians(NamedTuple):
    """Of two contestants' figures over several rounds."""

    ours: float
    peer: float
    ratio: float
    """The median of ours over the peer's, round by round."""


class Batch(Protocol):
    """Gymnasium's batch of environments, or Stable-Baselines3's."""

    def step(self, actions: np.ndarray, /) -> object: ...


def medians(rounds: Iterable[tuple[float, float]]) -> Medians:
    """Summarise rounds, each of which has our figure and the peer's."""
    ours, peers = zip(*rounds, strict=True)
    ratios = [mine / peer for mine, peer in zip(ours, peers, strict=True)]
    return Medians(statistics.median(ours), statistics.median(peers), statistics.median(ratios))


def steps_a_second(work: Workload) -> float:
    began = time.perf_counter()
    steps = work()
    return steps / (time.perf_counter() - began)


def race(ours: Workload, peer: Workload, rounds: int = 21) -> Medians:
    """The steps a second of two workloads that take turns."""
    rates = [(steps_a_second(ours), steps_a_second(peer)) for _ in range(rounds + 1)]
    return medians(rates[1:])  # the first round warms up


def row_of_rates(what: str, rates: Medians) -> Row:
    return Row(what, f"{rates.ours:,.0f} / {rates.peer:,.0f} steps a second", rates.ratio)


def against(what: str, ours: Workload, peer: Workload) -> Row:
    """Race two workloads, and return the table's row."""
    return row_of_rates(what, race(ours, peer))


def single_steps(env_id: str, steps: int = 20_000, **options: Any) -> Workload:
    """Random legal actions through `gym.make`, resets included."""
    env = gym.make(env_id, **options)
    coins = np.random.default_rng(0).random(steps).tolist()
    _, info = env.reset(seed=0)

    def work() -> int:
        nonlocal info
        for coin in coins:
            choices = info["action_mask"].tobytes().count(1) if info else 2  # CartPole has no mask
            _, _, terminated, truncated, info = env.step(int(coin * choices))
            if terminated or truncated:
                _, info = env.reset()
        return steps

    return work


def legal_actions(env_id: str, count: int, steps: int, **options: Any) -> np.ndarray:
    """Random legal actions for a batch after `reset(seed=0)`, recorded so that choosing them is not timed."""
    env = gym.make_vec(env_id, count, **options)
    rng = np.random.default_rng(0)
    _, info = env.reset(seed=0)
    actions = []
    for _ in range(steps):
        masks = info["action_mask"] if info else np.ones((count, 2))
        actions.append((masks * (1 + rng.random(masks.shape))).argmax(axis=1))
        *_, info = env.step(actions[-1])
    return np.array(actions)


class Replay:
    """Steps a batch through recorded actions, a slice at each call."""

    def __init__(self, env: Batch, actions: np.ndarray, calls: int = 22) -> None:
        self._env = env
        self._slices = iter(np.array_split(actions, calls))

    def __call__(self) -> int:
        actions = next(self._slices)
        for row in actions:
            self._env.step(row)
        return int(actions.size)


def batch_steps(env_id: str, count: int, steps: int, calls: int = 22, **options: Any) -> Workload:
    """Random legal actions through `gym.make_vec`, with its automatic resets."""
    env = gym.make_vec(env_id, count, **options)
    env.reset(seed=0)
    return Replay(env, legal_actions(env_id, count, steps, **options), calls)
