"""Measure the speed targets of docs/performance.md. Run it on an idle machine with two free cores."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from typing import Any

import gymnasium as gym
import numpy as np
from timing import Replay, Workload, batch_steps, race, single_steps

import tadpole_agents
import tadpole_baselines
import tadpole_gym
from tadpole_gym.comparing.tables import Table
from tadpole_gym.measuring.one_graph import steps

Row = tuple[str, str, float, str]
"""What was measured, the raw figures, the number that has a target, and the target."""

HUGE = 100_000


def against(what: str, ours: Workload, peer: Workload, target: str) -> Row:
    mine, theirs, ratio = race(ours, peer)
    return what, f"{mine:,.0f} / {theirs:,.0f} steps a second", ratio, target


def throughput() -> Iterator[Row]:
    yield against("gym.make / CartPole-v1", single_steps("Tadpole-v0"), single_steps("CartPole-v1"), ">= 1")
    ours, peer = (batch_steps(env_id, 1024, 8800) for env_id in ("Tadpole-v0", "CartPole-v1"))
    yield against("make_vec, 1,024 envs / CartPole-v1", ours, peer, ">= 1.5")
    two, one = (batch_steps("Tadpole-v0", 16_384, 1100, threads=threads) for threads in (2, 1))
    yield against("16,384 envs, two threads / one", two, one, ">= 1.5")


def baseline_steps(name: str, n: int) -> Workload:
    """Only steps are timed: episodes are begun beforehand, and with them the oracles' work."""
    stem = not tadpole_baselines.make(name).cycles_only
    graphs = tadpole_gym.generate("uniform", n, count=-(-88_000 // (n - 1)), stem=stem)
    episodes = [steps(tadpole_baselines.make(name), graph, 0) for graph in graphs]
    for episode in episodes:
        next(episode)
    remaining = (step for episode in episodes for step in episode)
    return lambda: sum(1 for _ in zip(range(4000), remaining, strict=False))


def env_steps(n: int) -> Workload:
    envs = [gym.make("Tadpole-v0", size=n, family="uniform") for _ in range(-(-88_000 // (n - 1)))]
    for seed, env in enumerate(envs):
        env.reset(seed=seed)
    remaining = (env.step(step % 2) for env in envs for step in range(n - 1))
    return lambda: sum(1 for _ in zip(range(4000), remaining, strict=False))


def resets(n: int) -> Workload:
    env = gym.make("Tadpole-v0", size=n, family="uniform")
    return lambda: n * len([env.reset() for _ in range(5 * HUGE // n)])


def scaling() -> Iterator[Row]:
    yield against("step time, n = 100,000 / 32: env", env_steps(32), env_steps(HUGE), "<= 1.5")
    for name in tadpole_baselines.BASELINES:
        if name != "blocking":
            yield against(f"the same: {name}", baseline_steps(name, 32), baseline_steps(name, HUGE), "<= 1.5")
    mine, theirs, ratio = race(resets(HUGE // 10), resets(HUGE))
    yield (
        "reset time a vertex, n = 100,000 / 10,000",
        f"{1e9 / theirs:.0f} / {1e9 / mine:.0f} ns",
        ratio,
        "<= 3",  # quadratic time would give 10, and the larger graph outgrows the processor's cache
    )


def stable_baselines() -> Iterator[Row]:
    from stable_baselines3 import PPO
    from stable_baselines3.common.vec_env import DummyVecEnv

    ours, peer = (
        tadpole_agents.make_vec_env(512, seed=0),
        DummyVecEnv([lambda: gym.make("CartPole-v1")] * 512),
    )
    ours.reset()
    peer.reset()
    actions = np.random.default_rng(0).integers(2, size=(4400, 512))
    yield against(
        "VecEnv, 512 envs / DummyVecEnv of CartPole-v1",
        Replay(ours, actions),
        Replay(peer, actions[:220]),
        ">= 10",
    )

    spent, step_wait = 0.0, ours.step_wait

    def timed() -> Any:
        nonlocal spent
        began = time.perf_counter()
        result = step_wait()
        spent += time.perf_counter() - began
        return result

    ours.step_wait = timed  # type: ignore[method-assign]
    model, began = PPO("MlpPolicy", ours, **tadpole_agents.Recipe().arguments()), time.perf_counter()
    model.learn(500_000)
    total = time.perf_counter() - began
    yield "the VecEnv's share of PPO's time", f"{spent:.2f} / {total:.2f} s", spent / total, "<= 0.1"


def memory() -> Iterator[Row]:
    tracemalloc.start()
    env, actions = gym.make_vec("Tadpole-v0", 4096), np.ones(4096, np.int64)
    env.reset(seed=0)
    kept = env.step(actions)
    before = tracemalloc.get_traced_memory()[0]
    for _ in range(10_000_000 // len(kept[0]) + 1):
        kept = env.step(actions)
    after = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    yield (
        "KB an env in a batch, with one step's results",
        f"{before:,} bytes in all",
        before / 4096 / 1000,
        "<= 2",
    )
    yield "memory after / before 10 million steps", f"{after:,} / {before:,} bytes", after / before, "<= 1.01"


def start_up() -> Iterator[Row]:
    def seconds(code: str, cache: str) -> float:
        began = time.perf_counter()
        script = f"import gymnasium as gym; env = {code}; env.reset(); env.step(env.action_space.sample())"
        subprocess.run(
            [sys.executable, "-c", script], env=os.environ | {"NUMBA_CACHE_DIR": cache}, check=True
        )
        return time.perf_counter() - began

    for what, code in (("gym.make", "gym.make('{}')"), ("gym.make_vec", "gym.make_vec('{}', 1024)")):
        with tempfile.TemporaryDirectory() as cache:
            ours, peer = code.format("tadpole_gym:Tadpole-v0"), code.format("CartPole-v1")
            yield f"seconds to the first step, {what}, cold", "", seconds(ours, cache), "<= 15"
            warm, theirs = map(
                statistics.median,
                zip(*[(seconds(ours, cache), seconds(peer, cache)) for _ in range(5)], strict=True),
            )
            yield "the same, warm", f"CartPole-v1: {theirs:.2f} s", warm, "<= 1.5"


def main() -> None:
    rows = []
    for section in (throughput, scaling, stable_baselines, memory, start_up):
        for what, figures, value, target in section():
            sign, limit = target.split()
            met = value >= float(limit) if sign == ">=" else value <= float(limit)
            rows.append([what, figures, f"{value:.2f}", target, "yes" if met else "NO"])
    Table("Speed", ["what", "figures", "measured", "target", "met"], rows, labels=2).print()


if __name__ == "__main__":
    main()
