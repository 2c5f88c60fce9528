"""Measure the figures of docs/performance.md. Run it on an idle machine with two free cores.

The arguments name the sections to run, and by default all are.
"""

import math
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Iterator
from itertools import islice
from typing import Any

import gymnasium as gym
import numpy as np
from general_speed import general
from release_speed import print_rows, release
from timing import Replay, Row, Workload, against, batch_steps, medians, race, single_steps

import tadpole_agents
import tadpole_baselines
import tadpole_gym
from tadpole_gym.measuring.one_graph import steps

HUGE = 100_000  # vertices
STEPS_A_ROUND = 4000
STEPS_A_RACE = 22 * STEPS_A_ROUND

OPTIONS: list[tuple[str, dict[str, Any]]] = [
    ("Tadpole-v0", {}),
    ("Tadpole-v0", {"autoreset_mode": "SameStep"}),
    ("Tadpole-v0", {"shield": 2.0}),
    ("TadpoleAdversary-v0", {}),
    ("CycleAdversary-v0", {}),
    ("Tadpole-v0", {"family": "doubling"}),
    ("Tadpole-v0", {"render_mode": "rgb_array"}),
    ("Tadpole-v0", {"max_episode_steps": 20}),
    ("Tadpole-v0", {"actions": "edge"}),
    ("Tadpole-v0", {"actions": "edge", "shield": 2.0}),
    ("Tadpole-v0", {"observation": "graph"}),
    ("Tadpole-v0", {"observation": "standardised"}),
    ("Tadpole-v0", {"reward": "regret"}),
]


def own_family(rng: np.random.Generator) -> tadpole_gym.Tadpole:
    return tadpole_gym.Tadpole(rng.random(14), rng.random(6), int(rng.integers(20)))


def throughput() -> Iterator[Row]:
    yield against("gym.make / CartPole-v1", single_steps("Tadpole-v0"), single_steps("CartPole-v1"))
    for env_id, options in OPTIONS:
        ours = batch_steps(env_id, 1024, 2200, **options)
        peer = batch_steps("CartPole-v1", 1024, 2200)
        yield against(f"1,024 envs / CartPole-v1: {env_id} {options or ''}", ours, peer)

    rng = np.random.default_rng(0)
    yield against(
        "a family function alone / its batch",
        lambda: 20 * len([own_family(rng) for _ in range(1024)]),  # an episode has 19 steps and a reset
        batch_steps("Tadpole-v0", 1024, 440, family=own_family),
    )

    for count in (64, 1024):
        what = f"{count:,} envs: time of a fork / of a step"
        yield against(what, batch_steps("Tadpole-v0", count, 2200), forks(count))

    two_threads = batch_steps("Tadpole-v0", 16_384, 1100, threads=2)
    one_thread = batch_steps("Tadpole-v0", 16_384, 1100, threads=1)
    yield against("16,384 envs, two threads / one", two_threads, one_thread)


def forks(count: int) -> Workload:
    """Forks of a batch in mid-episode, in which each copied episode counts as a step."""
    envs: Any = gym.make_vec("Tadpole-v0", count)
    envs.reset(seed=0)
    for _ in range(50):
        envs.step(np.zeros(count, np.int64))
    rows = np.random.default_rng(0).integers(count, size=count)
    return lambda: sum(envs.fork(rows).num_envs for _ in range(50))


def episodes_for_a_race(n: int) -> int:
    return math.ceil(STEPS_A_RACE / (n - 1))


def in_rounds(all_steps: Iterator[object]) -> Workload:
    """A workload that takes the next round's steps at each call."""
    return lambda: sum(1 for _ in islice(all_steps, STEPS_A_ROUND))


def baseline_steps(name: str, n: int) -> Workload:
    """A baseline's steps alone: episodes are begun beforehand, and with them the oracles' work."""
    stem = not tadpole_baselines.make(name).cycles_only
    graphs = tadpole_gym.generate("uniform", n, count=episodes_for_a_race(n), stem=stem)
    episodes = [steps(tadpole_baselines.make(name), graph, 0) for graph in graphs]
    for episode in episodes:
        next(episode)
    return in_rounds(step for episode in episodes for step in episode)


def env_steps(n: int) -> Workload:
    """An environment's steps alone: each episode has an environment that is reset beforehand."""
    envs = [gym.make("Tadpole-v0", size=n, family="uniform") for _ in range(episodes_for_a_race(n))]
    for seed, env in enumerate(envs):
        env.reset(seed=seed)
    return in_rounds(env.step(step % 2) for env in envs for step in range(n - 1))


def resets(n: int) -> Workload:
    """Resets, in which each vertex counts as a step."""
    env = gym.make("Tadpole-v0", size=n, family="uniform")
    return lambda: n * len([env.reset() for _ in range(5 * HUGE // n)])


def scaling() -> Iterator[Row]:
    yield against("step time, n = 100,000 / 32: env", env_steps(32), env_steps(HUGE))
    for name in tadpole_baselines.BASELINES:
        yield against(f"the same: {name}", baseline_steps(name, 32), baseline_steps(name, HUGE))
    rates = race(resets(HUGE // 10), resets(HUGE))
    nanoseconds = f"{1e9 / rates.peer:.0f} / {1e9 / rates.ours:.0f} ns"
    yield Row("reset time a vertex, n = 100,000 / 10,000", nanoseconds, rates.ratio)


def stable_baselines() -> Iterator[Row]:
    from stable_baselines3 import PPO
    from stable_baselines3.common.vec_env import DummyVecEnv
    from stable_baselines3.common.vec_env.base_vec_env import VecEnvStepReturn

    ours = tadpole_agents.make_vec_env(512, seed=0)
    peer = DummyVecEnv([lambda: gym.make("CartPole-v1")] * 512)
    ours.reset()
    peer.reset()
    actions = np.random.default_rng(0).integers(2, size=(4400, 512))
    yield against(
        "VecEnv, 512 envs / DummyVecEnv of CartPole-v1", Replay(ours, actions), Replay(peer, actions[:220])
    )

    spent = 0.0
    step_wait = ours.step_wait

    def timed_step_wait() -> VecEnvStepReturn:
        nonlocal spent
        began = time.perf_counter()
        result = step_wait()
        spent += time.perf_counter() - began
        return result

    ours.step_wait = timed_step_wait  # type: ignore[method-assign]
    model = PPO("MlpPolicy", ours, **tadpole_agents.Recipe().arguments())
    began = time.perf_counter()
    model.learn(500_000)
    total = time.perf_counter() - began
    yield Row("the VecEnv's share of PPO's time", f"{spent:.2f} / {total:.2f} s", spent / total)


def bytes_in_use(options: dict[str, Any], count: int, steps: int, stages: int = 1) -> list[int]:
    """The memory of a batch and of its latest step's results, after each stage of so many `steps`."""
    actions = np.ones(count, np.int64)
    tracemalloc.start()
    env = gym.make_vec("Tadpole-v0", count, **options)
    env.reset(seed=0)
    sizes = []
    for _ in range(stages):
        for _ in range(steps):
            results = env.step(actions)
        size, _ = tracemalloc.get_traced_memory()
        sizes.append(size)
    tracemalloc.stop()
    del results  # only kept so that they count
    return sizes


def memory() -> Iterator[Row]:
    count = 4096
    cases: list[dict[str, Any]] = [
        {},
        {"actions": "edge"},
        {"observation": "graph", "size": 32},
        {"observation": "graph", "size": 128},
    ]
    for options in cases:
        bytes_in_use(options, count, steps=1)  # which loads the kernels
        (size,) = bytes_in_use(options, count, steps=1)
        what = f"KB an env, with one step's results {options or ''}"
        yield Row(what, f"{size:,} bytes in all", size / (1000 * count))

    earlier, later = bytes_in_use({}, count, steps=10_000_000 // count + 1, stages=2)
    yield Row("memory after 20 / after 10 million steps", f"{later:,} / {earlier:,} bytes", later / earlier)


def baselines() -> Iterator[Row]:
    graphs = tadpole_gym.suite("standard")

    def evaluation(name: str) -> Workload:
        return lambda: len(tadpole_gym.evaluate(tadpole_baselines.make(name), graphs).ratios)

    for name in ("dfs", "blocking", "advice-2bit", "advice-optimal", "golden", "advice"):
        rates = race(evaluation("greedy"), evaluation(name), rounds=5)
        seconds = f"{1e4 / rates.peer:.2f} / {1e4 / rates.ours:.2f} s"
        yield Row(f"time on standard, {name} / greedy", seconds, rates.ratio)


def start_up() -> Iterator[Row]:
    def seconds_to_first_step(env_id: str) -> float:
        began = time.perf_counter()
        script = f"import gymnasium as gym; env = gym.make({env_id!r}); env.reset(); env.step(0)"
        subprocess.run([sys.executable, "-c", script], check=True)
        return time.perf_counter() - began

    single_steps("Tadpole-v0")()  # which fills the cache
    seconds = medians(
        (seconds_to_first_step("tadpole_gym:Tadpole-v0"), seconds_to_first_step("CartPole-v1"))
        for _ in range(5)
    )
    yield Row(
        "seconds to the first step, with a warm cache", f"CartPole-v1: {seconds.peer:.2f} s", seconds.ours
    )


SECTIONS = (throughput, scaling, baselines, general, stable_baselines, memory, start_up, release)


def main() -> None:
    names = sys.argv[1:]
    chosen = [section for section in SECTIONS if not names or section.__name__ in names]
    print_rows(row for section in chosen for row in section())


if __name__ == "__main__":
    main()
