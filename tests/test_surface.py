"""What release 0.1 offered, as that release itself listed it. Programs that use it must go on working."""

import inspect
import json
import pickle
from pathlib import Path

import gymnasium as gym
import pytest
import typer.main

from tadpole_cli.main import app, main
from tadpole_gym import Tadpole
from tadpole_gym.checks import imported

FIXTURES = Path(__file__).parent / "fixtures"
SURFACE = json.loads((FIXTURES / "surface-0.1.json").read_text())


def test_every_name_takes_its_old_arguments():
    for name, words in SURFACE["names"].items():
        found = imported(name)
        if words is None:
            continue
        signature, old = inspect.signature(found), words.split()
        positional = [word.strip("=") for word in old if word[0] != "*"]
        assert list(signature.parameters)[: len(positional)] == positional, name
        signature.bind(*positional, **{word.strip("*="): 0 for word in old if word[0] == "*"})
        signature.bind(**{word.strip("*"): 0 for word in old if word[-1] != "="})


def test_every_command_keeps_its_flags():
    commands = typer.main.get_command(app).commands
    for name, flags in SURFACE["flags"].items():
        assert set(flags.split()) <= {flag for parameter in commands[name].params for flag in parameter.opts}


@pytest.mark.parametrize("text", SURFACE["specs"], ids=lambda text: json.loads(text)["id"])
def test_a_stored_spec_makes_its_env(text):
    spec = gym.envs.registration.EnvSpec.from_json(text)
    observation = gym.make(spec).reset(seed=0)[0]
    assert gym.make_vec(spec, 1, "sync" if spec.additional_wrappers else None).reset(seed=0)[0].tolist() == [
        observation.tolist()
    ]


def test_a_pickled_tadpole_opens():
    graph = pickle.loads((FIXTURES / "tadpole-0.1.pickle").read_bytes())
    assert (graph, graph.names, graph.optimum) == (
        Tadpole([2, 3, 4], [1.5], 2, [3, 1, 2, 0]),
        tuple("abcd"),
        12,
    )


def assert_holds(old, new):
    """`new` may have more fields."""
    if isinstance(old, dict):
        for key in old:
            assert_holds(old[key], new[key])
    elif isinstance(old, list):
        for one, other in zip(old, new, strict=True):
            assert_holds(one, other)
    else:
        assert new == (pytest.approx(old) if isinstance(old, float) else old)


def test_a_stored_comparison_is_still_what_the_command_writes(capsys):
    assert (
        main(["compare", "dfs", "ppo-robust", "dist", "--family", "uniform", "--count", "50", "--json"]) == 0
    )
    assert_holds(
        json.loads((FIXTURES / "comparison-v1.json").read_text()), json.loads(capsys.readouterr().out)
    )
