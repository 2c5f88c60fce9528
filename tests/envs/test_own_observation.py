"""The observation of docs/architecture.md, added from outside the package, works like the built-in ones."""

import re
import subprocess
import sys
import warnings
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import tadpole_agents
import tadpole_gym
from helpers import assert_same, play
from tadpole_gym import FunctionPolicy, TadpoleError, evaluate, generate, register_observation

PAGE = Path(__file__).parents[2] / "docs/architecture.md"


def class_on_the_page(name):
    """A class that one of the page's blocks of Python defines."""
    blocks = re.findall(r"```python\n(.*?)```", PAGE.read_text(), re.DOTALL)
    (code,) = [block for block in blocks if f"class {name}(" in block]
    namespace = {"__name__": "distances"}
    exec(code, namespace)
    return namespace[name]


Distances = class_on_the_page("Distances")
both_games = pytest.mark.parametrize("env_id", ["Tadpole-v0", "GraphExploration-v0"])


@pytest.fixture(autouse=True)
def _registered():
    register_variant(
        version=99
    )  # it replaces what the last test registered, and any other version replaces it
    register_observation(Distances())


def register_variant(**members):
    """Register a subclass of `Distances` with these members."""
    register_observation(type("Variant", (Distances,), {"version": 2} | members)())


def test_a_name_and_a_version_mean_one_observation():
    register_observation(Distances())
    flipped = Distances()
    flipped.flip = True
    with pytest.raises(TadpoleError, match="another observation is registered as 'distances', version 1"):
        register_observation(flipped)
    with pytest.raises(TadpoleError, match="raise the version"):
        register_variant(version=1, observe=lambda *_: 0)


@both_games
def test_it_passes_the_checker_and_shows_the_views_distances(env_id):
    env = gym.make(env_id, observation="distances").unwrapped
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        check_env(env)
    observation, _ = env.reset(seed=0)
    while not env.episode.done:
        distances = np.array([arm.distance for arm in env.view.frontier])[: len(observation)]
        expected = np.r_[distances / distances.max(), np.zeros(len(observation) - len(distances))]
        np.testing.assert_allclose(observation, expected, rtol=1e-6)
        observation, *_ = env.step(1)


@both_games
@pytest.mark.parametrize("mode", ["NextStep", "SameStep"])
def test_a_batch_gives_what_single_envs_do(env_id, mode):
    batch = gym.make_vec(env_id, 4, observation="distances", autoreset_mode=mode, threads=2)
    sync = gym.make_vec(env_id, 4, "sync", {"autoreset_mode": mode}, observation="distances")
    assert_same(batch.reset(seed=0), sync.reset(seed=0))
    for actions in np.random.default_rng(0).integers(3, size=(80, 4)):
        assert_same(batch.step(actions), sync.step(actions))


def ratios_in(env, act, graphs):
    """The ratio on each graph, where `act` plays in the environment itself."""
    ratios = []
    for graph in graphs:
        observation, info = env.reset(options={"instance": graph})
        while not info["ratio"]:
            observation, *_, info = env.step(act(observation))
        ratios.append(info["ratio"])
    return ratios


@both_games
def test_a_function_and_a_saved_model_are_measured_as_they_play(env_id):
    from stable_baselines3 import PPO

    env = gym.make(env_id, observation="distances")
    graphs = generate(count=12)
    model = PPO("MlpPolicy", env, n_steps=64, n_epochs=1, seed=0).learn(64)
    model.save("model.zip")

    def act(observation):
        return model.predict(observation, deterministic=True)[0]

    choices = {"choices": 8} if "Graph" in env_id else {}
    function = FunctionPolicy(lambda seen: int(seen.argmax()), observation="distances", **choices)
    assert evaluate(function, graphs, jobs=2).ratios.tolist() == ratios_in(env, np.argmax, graphs)
    loaded = tadpole_agents.load("model.zip")
    assert evaluate(loaded, graphs).ratios.tolist() == ratios_in(env, act, graphs)

    register_variant(version=2)
    with pytest.raises(TadpoleError, match="version 1 of the observation 'distances', and version 2"):
        tadpole_agents.load("model.zip")


def test_a_run_keeps_its_observation_and_needs_it_registered():
    sizes = {"steps": 256, "envs": 8, "checkpoint_every": 256, "validation_graphs": 9}
    tadpole_agents.train(tadpole_agents.Recipe(**sizes, env={"observation": "distances"}), "run")
    assert tadpole_agents.load("run").interface.observation == "distances"
    command = [sys.executable, "-c", "import tadpole_agents; tadpole_agents.load('run')"]
    assert "register that first" in subprocess.run(command, text=True, capture_output=True).stderr


def test_a_model_is_known_by_its_record_and_not_by_its_space():
    from stable_baselines3 import PPO

    register_variant(
        space=lambda *_: gym.make("Tadpole-v0").observation_space,
        observe=lambda self, views, interface: 1 - views.features(),
    )
    model = PPO("MlpPolicy", gym.make("Tadpole-v0", observation="distances"))
    assert tadpole_gym.ModelPolicy(model).interface.observation == "distances"


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"observe": lambda *_: np.zeros(3)}, r"must give the shape \(1, 3\), not \(3,\)"),
        ({"observe": lambda *_: np.full((1, 3), np.nan)}, "gave nan, which is outside"),
        ({"observe": lambda *_: np.full((1, 3), 1.5)}, "gave 1.5, which is outside"),
        ({"space": lambda *_: gym.spaces.Discrete(3)}, "must be a Box or a Dict"),
        ({"space": lambda *_: gym.spaces.Dict(a=gym.spaces.Box(0, 1))}, "a dict with the keys a"),
        ({"observe": lambda _, views, __: views.known_graphs()}, "needs_trail = True"),
        ({"name": "graph"}, "is a built-in observation"),
        ({"version": 0}, "version must be"),
    ],
)
def test_a_faulty_one_is_named(members, message):
    with pytest.raises(TadpoleError, match=message):  # noqa: PT012
        register_variant(**members)
        play(gym.make("Tadpole-v0", observation="distances"), 0)
