"""A user's family function and observation work in Python, in workers and in the commands."""

import json
import subprocess
import sys
import threading
from pathlib import Path

import gymnasium as gym
import pytest

from helpers import SLOW
from tadpole_agents import Recipe, load, load_seeds, train
from tadpole_baselines import make
from tadpole_cli.main import main
from tadpole_gym import Graph, Observation, Tadpole, TadpoleError, evaluate, generate, register_observation
from tadpole_gym import load as load_graphs

MODULE = """
import gymnasium as gym, numpy as np, pathlib, tadpole_gym

pathlib.Path("imported").touch()

def tadpoles(generator):
    return tadpole_gym.Tadpole(generator.uniform(1, 9, generator.integers(3, 7)), [2.0])

class Counts(tadpole_gym.Observation):
    name = "counts"
    def space(self, interface):
        return gym.spaces.Box(0.0, 1.0, (2,), np.float32)
    def observe(self, views, interface):
        return np.stack([views["visited"] / views["known"], 1 / views["known"]], axis=1)

tadpole_gym.register_observation(Counts())
"""
TINY = {"steps": 64, "envs": 2, "validation_graphs": 5, "hidden": [4], "hyperparameters": {"n_steps": 16}}


def tadpoles(generator):
    return Tadpole(generator.uniform(1, 9, generator.integers(3, 7)), [2.0])


def stars(generator):
    return Graph((0, leaf, generator.uniform(1, 9)) for leaf in range(1, 6))


@pytest.fixture(autouse=True)
def _own_path(monkeypatch):
    monkeypatch.setattr("sys.path", list(sys.path))


@pytest.mark.parametrize(("function", "env_id"), [(tadpoles, "Tadpole-v0"), (stars, "GraphExploration-v0")])
def test_generate_and_the_commands_give_the_graphs_that_an_environment_plays(function, env_id, capsys):
    env, played, name = gym.make(env_id, family=function).unwrapped, [], f"{__name__}:{function.__name__}"
    for seed in (7, None, None):
        env.reset(seed=seed)
        played.append(env.episode.graph)
    assert generate(function, count=3, seed=7) == generate(name, count=3, seed=7) == played
    flags = ["--family", name, "--seed", "7"]
    assert main(["generate", "graphs.json", "--count", "3", *flags]) == 0
    assert load_graphs("graphs.json") == played
    assert main(["show", "greedy", "--out", "one.png", *flags]) == 0
    capsys.readouterr()
    assert main(["compare", "greedy", "--count", "3", "--json", *flags]) == 0
    found = json.loads(capsys.readouterr().out)["policies"][0]["families"][name]
    assert found["mean"] == evaluate(make("greedy"), played).mean
    assert Recipe.load("quick", env={"family": name}).env_id == env_id


def test_what_a_function_cannot_give_is_said():
    with pytest.warns(UserWarning, match="size has no effect"):
        generate(tadpoles, 20)
    for arguments, message in (
        ({"family": tadpoles, "stem": False}, "plain cycles were asked for"),
        ({"family": lambda generator: 3}, "must return a graph"),
        ({"family": f"{__name__}:MODULE"}, "must name a function"),
        ({"family": "nowhere:function"}, "cannot import"),
    ):
        with pytest.raises(TadpoleError, match=message):
            generate(**arguments)


def tadpole(*words):
    """As the installed command, which does not have the working folder on its path."""
    code = "import sys; from tadpole_cli.main import main; sys.exit(main())"
    return subprocess.run([sys.executable, "-P", "-c", code, *words], capture_output=True, text=True)


@SLOW
def test_a_run_on_a_users_things_trains_in_workers_and_opens_only_with_the_flag(monkeypatch):
    Path("own_things.py").write_text(MODULE)
    monkeypatch.syspath_prepend(Path.cwd())
    __import__("own_things")
    recipe = Recipe(**TINY, seeds=[0, 1], env={"observation": "counts", "family": "own_things:tadpoles"})
    alone, shared = train(recipe, "alone"), train(recipe, "shared", jobs=2)
    for seed, agent in load_seeds(shared).items():
        assert agent.layers[0][0].tolist() == load(alone / f"seed-{seed}").layers[0][0].tolist()

    Path("imported").unlink()
    refused = tadpole("compare", "shared", "--count", "5")
    assert (refused.returncode, "--import MODULE" in refused.stderr) == (2, True)
    assert not Path("imported").exists()
    done = tadpole("audit", "shared", "--import", "own_things", "-n", "5", "--budget", "200")
    assert done.returncode == 0, done.stderr


class HoldsALock(Observation):
    name = "holds a lock"

    def __init__(self):
        self.lock = threading.Lock()

    def space(self, interface):
        return gym.spaces.Box(0.0, 1.0, (1,))

    def observe(self, views, interface):
        return 1 / views["known"][:, None]


def test_what_a_worker_cannot_have_is_refused_before_a_run_is_begun():
    register_observation(HoldsALock())
    with pytest.raises(TadpoleError, match="a worker cannot train this recipe"):
        train(Recipe(**TINY, env={"observation": "holds a lock"}), "run", jobs=2)
    assert not Path("run").exists()


@pytest.mark.parametrize("command", ["train", "compare", "audit", "generate", "show", "play", "predictions"])
def test_a_module_that_is_missing_is_named(command, capsys):
    assert main([command, "--import", "nowhere", "x.json"]) == 2
    assert "cannot import 'nowhere'" in capsys.readouterr().err
