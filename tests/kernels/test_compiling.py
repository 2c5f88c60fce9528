"""Kernels compile whatever the surroundings, only when they are needed, and play alike until they do."""

import gc
import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given, settings

import tadpole_gym
import test_playthroughs
from helpers import SLOW, assert_same
from reference import any_graphs, random_graphs
from tadpole_baselines import make
from tadpole_gym.kernels import uncompiled
from tadpole_gym.kernels.loading import LazyKernel

OPTIMUM = "import tadpole_gym as t; print(t.Tadpole([1, 2, 9], [4]).optimum)"


def python(code, **variables):
    """Run code in a new Python process, with a kernel cache of its own and these environment variables."""
    environment = os.environ | {"NUMBA_CACHE_DIR": "cache"} | variables
    done = subprocess.run([sys.executable, "-c", code], env=environment, text=True, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done


def cached():
    """The names of the kernels in that cache."""
    return {path.name.split(".")[1].rsplit("_", 1)[0] for path in Path("cache").rglob("*.nbi")}


@SLOW
def test_a_disabled_jit_a_lock_link_and_a_damaged_cache_do_no_harm():
    package = shutil.copytree(
        Path(tadpole_gym.__file__).parent, "tadpole_gym", ignore=lambda *_: ["__pycache__"]
    )
    Path(package, "kernels", ".#jit.py").symlink_to("someone@somewhere.123")
    for damaged in ("*.nbi", "*.nbc", "nothing"):
        optimum, file = python(f"{OPTIMUM}; print(t.__file__)", NUMBA_DISABLE_JIT="1").stdout.split()
        assert (optimum, Path(file).parent.samefile(package)) == ("14.0", True)
        assert all(next(Path("cache").rglob(files)).stat().st_size for files in ("*.nbi", "*.nbc"))
        for path in Path("cache").rglob(damaged):
            path.write_bytes(b"")


HELPERS = """
from tadpole_gym.kernels.jit import subroutine
import constants
@subroutine
def helper(x):
    return x + constants.STEP
"""
CALLER = """
from tadpole_gym.kernels.jit import kernel
from helping import helper
@kernel
def outer(x):
    return helper(x)
"""


@SLOW
def test_an_edit_to_what_a_kernel_uses_is_compiled_and_no_other():
    Path("caller.py").write_text(CALLER)
    for helpers, step, expected, compiles in (
        (HELPERS, 3, 13, True),
        (HELPERS + "# a comment", 3, 13, False),
        (HELPERS.replace("x +", "x *"), 3, 30, True),
        (HELPERS.replace("x +", "x *"), 4, 40, True),
    ):
        Path("helping.py").write_text(helpers)
        Path("constants.py").write_text(f"STEP = {step}")
        done = python("import caller; print(caller.outer(10))", PYTHONDONTWRITEBYTECODE="1")
        assert (int(done.stdout), "is compiling" in done.stderr) == (expected, compiles)


FAILS = """
from tadpole_gym.kernels.jit import kernel
@kernel
def count_and_fail(counter):
    counter[0] += 1
    raise ValueError
"""


def test_a_kernel_that_fails_runs_once_even_if_its_cache_is_damaged():
    Path("failing.py").write_text(FAILS)
    code = """
import contextlib, pathlib, numpy, failing
for kind in ("i8", "i8", "f8", "f8", "i4"):
    for path in pathlib.Path("cache").rglob("*.nbi" if kind == "i4" else "nothing"):
        path.write_bytes(b"")
    counter = numpy.zeros(1, kind)
    with contextlib.suppress(ValueError):
        failing.count_and_fail(counter)
    print(int(counter[0]))
"""
    assert python(code).stdout.split() == ["1"] * 5


def test_a_wait_is_announced_once_and_only_if_there_is_one():
    code = f"{OPTIMUM}; from tadpole_gym.graphs.stream import Stream; Stream(0).between(0, 9)"
    assert [python(code).stderr.count("is compiling") for _ in range(2)] == [1, 0]
    assert len(cached()) == 2


@pytest.mark.parametrize(
    "without",
    [
        "from numba.core.cpu import CPUTargetOptions as C\n"
        "for name in ('_nrt', 'no_cfunc_wrapper', 'no_cpython_wrapper'): delattr(C.__base__, name)",
        "from numba.core.dispatcher import Dispatcher as D\n"
        "compile = D.compile; D.compile = lambda *given: compile(*given) and None",
        "from numba.core.dispatcher import Dispatcher as D; D.enable_caching = None",
    ],
    ids=["private options", "direct calls", "a cache"],
)
@SLOW
def test_kernels_do_without_what_numba_does_not_promise(without):
    code = """
from tadpole_gym.exploration.actions import all_below
from tadpole_gym.kernels import uncompiled
import numpy
uncompiled.seconds_left = 0
print(all_below(numpy.arange(3), 3), all_below(numpy.arange(4), 3))
"""
    assert python(f"{without}\n{OPTIMUM}\n{code}").stdout.split() == ["14.0", "True", "False"]


def test_the_first_steps_wait_for_nothing_and_later_only_the_default_stages_are_compiled():
    code = """
import sys, gymnasium as gym, tadpole_gym
from tadpole_gym.kernels import uncompiled
uncompiled.seconds_left = 99
env, batch = gym.make("Tadpole-v0"), gym.make_vec("Tadpole-v0", 4)
env.reset(seed=0), batch.reset(seed=0)
env.step(0), batch.step([0, 1, 2, 0]), env.unwrapped.action_masks()
print("first", file=sys.stderr)
uncompiled.seconds_left = 0
env.step(0), env.reset()
"""
    assert python(code).stderr.startswith("first\nTadpole Gym is compiling")
    assert cached() == {"draw_random", "start_all", "move_all", "outcome_of"}


@pytest.fixture(scope="module")
def python_first():
    """Every kernel that may run uncompiled."""
    for env_id in ("Tadpole-v0", "GraphExploration-v0"):
        gym.make_vec(env_id)  # which imports its kernels
    return [found for found in gc.get_objects() if type(found) is LazyKernel and found.python_first]


@pytest.fixture
def in_python(monkeypatch, python_first):
    """A function that makes every `python_first` kernel run uncompiled. It returns a set of those that do."""
    called = set()

    def run(kernel, *arguments):
        called.add(kernel)
        if uncompiled.is_running():
            return kernel.source(*arguments)
        return uncompiled.run(kernel.source, arguments)

    def switch(patch=monkeypatch):
        for kernel in python_first:
            patch.setattr(kernel, "entry", partial(run, kernel))
        patch.setattr(uncompiled, "seconds_left", 0.0)
        return called

    return switch


TADPOLE_CASES = [case for case in test_playthroughs.CASES if case.startswith(("Tadpole", "Cycle"))]


@pytest.mark.parametrize(
    "case", [pytest.param(case, marks=SLOW if at % 19 else ()) for at, case in enumerate(TADPOLE_CASES)]
)
def test_uncompiled_kernels_play_the_recorded_episodes(case, in_python):
    called = in_python()
    test_playthroughs.test_it_plays_as_it_was_recorded(case)
    assert called or ("Adversary" in case and "shield" in case)


@settings(max_examples=60)
@given(any_graphs)
def test_uncompiled_kernels_agree_on_extreme_weights(in_python, graph):
    def play():
        env, rng = gym.make("Tadpole-v0", instances=[graph]), np.random.default_rng(0)
        return [env.reset(seed=0), *(env.step(int(rng.integers(3))) for _ in range(graph.n - 1))]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(uncompiled, "seconds_left", 0.0)
        compiled = play()
        in_python(patch)
        assert_same(play(), compiled)


def play_tadpoles():
    """Some episodes of one environment, and of a batch."""
    rng = np.random.default_rng(0)
    env = gym.make("Tadpole-v0")
    batch = gym.make_vec("Tadpole-v0", 4)
    results = [env.reset(seed=0), batch.reset(seed=0)]
    results += [env.step(int(action)) for action in rng.integers(3, size=3)]
    results += [batch.step(actions) for actions in rng.integers(3, size=(80, 4))]
    return results


def solve_general_graphs():
    graphs = [
        *tadpole_gym.generate("roads", count=30),
        *random_graphs(40, 9, (0, 0.1, 0.2, 0.3), extra=0.1),
    ]
    return [(graph, graph.points, graph.bounds, graph.optimal_tour()) for graph in graphs]


def play_general_graphs():
    """Greedy's walks, on graphs with many equal weights, whose order the adjacency lists decide."""
    graphs = random_graphs(30, 9, (0, 0.1, 0.2), extra=0.3)
    return [tadpole_gym.run(make("greedy"), graph).walk for graph in graphs]


def test_every_kernel_that_may_run_uncompiled_gives_the_same_results_so(in_python, python_first):
    plays = play_tadpoles()
    solutions = solve_general_graphs()
    walks = play_general_graphs()

    called = in_python()
    assert_same(play_tadpoles(), plays)
    assert solve_general_graphs() == solutions
    assert play_general_graphs() == walks
    assert [kernel.source.__name__ for kernel in python_first if kernel not in called] == []


def test_an_uncompiled_kernel_can_call_compiled_ones(monkeypatch, python_first):
    plays = play_tadpoles()

    (step_batch,) = [kernel for kernel in python_first if kernel.source.__name__ == "step_batch"]
    monkeypatch.setattr(uncompiled, "seconds_left", 0.0)
    monkeypatch.setattr(step_batch, "entry", lambda *arguments: uncompiled.run(step_batch.source, arguments))
    assert_same(play_tadpoles(), plays)
