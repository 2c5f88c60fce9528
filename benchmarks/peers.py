"""Our batches beside Jumanji's TSP and EnvPool's CartPole, all on one core. `make bench-peers` runs it.

Each is stepped from Python, with 1,024 environments and with its automatic resets.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from release_speed import on_one_core, print_rows
from timing import Replay, Row, Workload, against, batch_steps

import tadpole_gym

ENVS = 1024


def jumanji_tsp(steps: int = 100) -> Workload:
    """`TSP-v1`, with its 20 cities visited in the order of their numbers."""
    import jax
    import jumanji
    from jumanji.wrappers import VmapAutoResetWrapper

    env = VmapAutoResetWrapper(jumanji.make("TSP-v1"))
    step = jax.jit(env.step)
    state, _ = jax.jit(env.reset)(jax.random.split(jax.random.PRNGKey(0), ENVS))
    actions = [jax.numpy.full(ENVS, city) for city in range(env.num_cities)]

    def work() -> int:
        nonlocal state
        for number in range(steps):
            state, timestep = step(state, actions[number % len(actions)])
            jax.block_until_ready(timestep)
        return steps * ENVS

    return work


def envpool_cartpole() -> Workload:
    import envpool

    env: Any = envpool.make_gymnasium("CartPole-v1", num_envs=ENVS, num_threads=1, seed=0)
    env.reset()
    return Replay(env, np.random.default_rng(0).integers(2, size=(550, ENVS), dtype=np.int32))


def peers() -> Iterator[Row]:
    listed = tadpole_gym.generate("roads", count=2000)
    contestants = {
        "Tadpole-v0": batch_steps("Tadpole-v0", ENVS, 2200),
        "GraphExploration-v0": batch_steps("GraphExploration-v0", ENVS, 550),
        "the same, 2,000 listed graphs": batch_steps("GraphExploration-v0", ENVS, 550, instances=listed),
        "Jumanji's TSP-v1": jumanji_tsp(),
        "EnvPool's CartPole-v1": envpool_cartpole(),
    }
    for name, work in contestants.items():
        yield against(f"{name} / Gymnasium's CartPole-v1", work, batch_steps("CartPole-v1", ENVS, 2200))


if __name__ == "__main__":
    with on_one_core():  # before JAX starts its threads
        print_rows(peers())
