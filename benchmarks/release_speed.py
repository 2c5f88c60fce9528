"""Race this checkout against the releases, which it takes from this repository's history.

    python benchmarks/release_speed.py [--release 0.3]

It is also the section `release` of speed.py.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from timing import Medians, Row, medians, row_of_rates

from tadpole_gym.comparing.tables import Table

BENCHMARKS = Path(__file__).parent
CHECKOUT = BENCHMARKS.parent
COMMITS = {"0.1": "4f92776", "0.2": "8c4abbb", "0.3": "4b5fd24"}

# The races: an expression that makes the workload, and the number of rounds.
TADPOLE_BATCH = ("batch_steps('Tadpole-v0', 1024, 17_600, calls=220)", 220)
TADPOLE_SINGLE = ("single_steps('Tadpole-v0')", 22)
GENERAL_BATCH = ("batch_steps('GraphExploration-v0', 1024, 2200, calls=88)", 88)
EDGE_BATCH = ("batch_steps('Tadpole-v0', 1024, 2200, calls=88, actions='edge')", 88)
GRAPH_BATCH = ("batch_steps('Tadpole-v0', 1024, 2200, calls=88, observation='graph')", 88)
LISTED_BATCH = (
    "batch_steps('GraphExploration-v0', 1024, 880, calls=88, "
    "instances=tadpole_gym.generate('roads', count=2000))",
    88,
)
GENERAL_SINGLE = ("single_steps('GraphExploration-v0', 2000)", 22)

MAKE_TADPOLE = "gym.make('Tadpole-v0')"
MAKE_GENERAL = "gym.make('GraphExploration-v0')"

_WORKER = """
import sys, tadpole_gym
from timing import batch_steps, single_steps, steps_a_second
work = eval(sys.argv[1])
for _ in sys.stdin:
    print(steps_a_second(work), flush=True)
"""
_FIRST_STEPS = """
import time, gymnasium as gym, tadpole_gym
env = {make}
for _ in range({episodes}):
    env.reset()
    env.step(env.action_space.sample())
print(time.process_time())
"""


def environ_for(root: Path) -> dict[str, str]:
    """The environment variables under which Python imports Tadpole Gym from this folder."""
    folders = (root, root / "agents", root / "baselines", BENCHMARKS)
    return os.environ | {"PYTHONPATH": os.pathsep.join(map(str, folders)), "PYTHONSAFEPATH": "1"}


@contextmanager
def on_one_core() -> Iterator[None]:
    """Keep this process and its children on one core: a virtual machine's differ from moment to moment."""
    if not hasattr(os, "sched_getaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


@contextmanager
def checked_out(version: str) -> Iterator[Path]:
    """A temporary folder with the files of a release."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", COMMITS[version]], cwd=CHECKOUT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield Path(folder)


def _start_worker(root: Path, workload: str) -> subprocess.Popen[str]:
    command = [sys.executable, "-c", _WORKER, workload]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environ_for(root)
    )


def _next_rate(worker: subprocess.Popen[str]) -> float:
    """Let a worker do one round, and return its steps a second."""
    assert worker.stdin
    assert worker.stdout
    print(file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def _race(what: str, release: Path, workload: str, rounds: int) -> Row:
    """Race this checkout against a release. Each has a process of its own, and they take turns."""
    with on_one_core(), _start_worker(CHECKOUT, workload) as ours, _start_worker(release, workload) as peer:
        rates = [(_next_rate(ours), _next_rate(peer)) for _ in range(rounds)]
    return row_of_rates(what, medians(rates[1:]))  # the first round warms up


def _cold_seconds(root: Path, make: str, episodes: int = 1) -> float:
    """The CPU seconds from Python's start to the first step of so many episodes, with no compiled kernels."""
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-c", _FIRST_STEPS.format(make=make, episodes=episodes)]
        environ = environ_for(root) | {"NUMBA_CACHE_DIR": cache}
        return float(subprocess.check_output(command, env=environ, stderr=subprocess.DEVNULL))


def _row_of_seconds(what: str, seconds: Medians) -> Row:
    return Row(what, f"{seconds.ours:.1f} / {seconds.peer:.1f} s", seconds.ratio)


def _against_0_1(release: Path) -> Iterator[Row]:
    yield _race("1,024 envs / release 0.1", release, *TADPOLE_BATCH)
    yield _race("gym.make / release 0.1", release, *TADPOLE_SINGLE)

    cold_starts = {
        "first step, gym.make": (MAKE_TADPOLE, 1),
        "first step, gym.make_vec": ("gym.make_vec('Tadpole-v0')", 1),
        "first step, gym.make_vec of 1,024": ("gym.make_vec('Tadpole-v0', 1024)", 1),
        "first step, GraphExploration-v0": (MAKE_GENERAL, 1),
        "2,000 resets and steps, gym.make": (MAKE_TADPOLE, 2000),
        "2,000 resets and steps, GraphExploration-v0": (MAKE_GENERAL, 2000),
    }
    for what, (make, episodes) in cold_starts.items():
        seconds = medians(
            (_cold_seconds(CHECKOUT, make, episodes), _cold_seconds(release, MAKE_TADPOLE)) for _ in range(5)
        )
        yield _row_of_seconds(f"CPU time, cold, over release 0.1's first step: {what}", seconds)


def _against_0_2(release: Path) -> Iterator[Row]:
    yield _race("1,024 envs of GraphExploration-v0 / release 0.2", release, *GENERAL_BATCH)


def _against_0_3(release: Path) -> Iterator[Row]:
    yield _race("1,024 envs / release 0.3", release, *TADPOLE_BATCH)
    yield _race("1,024 envs with edge actions / release 0.3", release, *EDGE_BATCH)
    yield _race("1,024 envs with the graph observation / release 0.3", release, *GRAPH_BATCH)
    yield _race("gym.make / release 0.3", release, *TADPOLE_SINGLE)
    yield _race("1,024 envs of GraphExploration-v0 / release 0.3", release, *GENERAL_BATCH)
    yield _race("the same with 2,000 listed graphs / release 0.3", release, *LISTED_BATCH)
    yield _race("gym.make of GraphExploration-v0 / release 0.3", release, *GENERAL_SINGLE)

    for make, episodes in ((MAKE_TADPOLE, 1), (MAKE_GENERAL, 1), (MAKE_GENERAL, 2000)):
        seconds = medians(
            (_cold_seconds(CHECKOUT, make, episodes), _cold_seconds(release, make, episodes))
            for _ in range(3)
        )
        yield _row_of_seconds(
            f"CPU time, cold, over release 0.3's: {episodes:,} resets and steps, {make}", seconds
        )


_RACES = {"0.3": _against_0_3, "0.2": _against_0_2, "0.1": _against_0_1}


def release(only: str | None = None) -> Iterator[Row]:
    """The races against every release, or `only` those against one."""
    for version, races in _RACES.items():
        if only in (None, version):
            with checked_out(version) as folder:
                yield from races(folder)


def print_rows(rows: Iterable[Row]) -> None:
    cells = [[row.what, row.figures, f"{row.value:.3g}"] for row in rows]
    Table("Speed", ["what", "figures", "measured"], cells, labels=2).print()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Race this checkout against the releases.")
    parser.add_argument("--release", choices=COMMITS, help="race against this one alone")
    print_rows(release(parser.parse_args().release))
