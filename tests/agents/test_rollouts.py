"""The learners that use rollouts, their network on NumPy, and the agents that came of them."""

import json
from pathlib import Path

import numpy as np
import pytest
import torch

from helpers import SLOW
from tadpole_agents import Network, Recipe, load, resume, train
from tadpole_agents.training.by_rollouts import RolloutLearner, pairwise_loss_gradient
from tadpole_agents.training.gradients import TrainableNetwork
from tadpole_baselines import make, solve_mean
from tadpole_gym import Searcher, Tadpole, TadpoleError, audit, evaluate, generate, run
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.exploration.games import TADPOLES
from tadpole_gym.exploration.observations import Interface
from tadpole_gym.graphs.pack import Pack

TINY = {"steps": 9000, "envs": 32, "checkpoint_every": 3000, "validation_graphs": 40, "hidden": [16]}


@pytest.mark.parametrize("activation", ["tanh", "relu"])
def test_the_compiled_network_is_numpys(activation):
    rng = np.random.default_rng(0)
    layers = [(rng.normal(size=(a, b)), rng.normal(size=b)) for a, b in ((42, 21), (21, 5), (5, 3))]
    inputs = rng.random((50, 42), np.float32)
    values = inputs
    for depth, (weight, bias) in enumerate(layers):
        if depth > 0:
            values = np.tanh(values) if activation == "tanh" else values.clip(0)
        values = values @ weight + bias
    network = Network(layers, activation, Interface(), masked=True, name="")
    assert network.outputs(inputs) == pytest.approx(values, abs=1e-3)


def test_the_gradients_and_adam_are_torchs():
    rng = np.random.default_rng(0)
    net = TrainableNetwork([6, 9, 3], rng)
    inputs = rng.random((40, 6), np.float32)
    ratios = rng.random((40, 3))
    net.arrays["parameters"] += rng.normal(0, 0.3, len(net.arrays["parameters"])).astype(np.float32)
    parameters = [torch.tensor(array, requires_grad=True) for layer in net.layers() for array in layer]
    hidden_weight, hidden_bias, last_weight, last_bias = parameters
    adam = torch.optim.Adam(parameters, 0.01, eps=1e-12)
    regrets = torch.tensor(ratios[:, :, None] - ratios[:, None]).relu()
    for _ in range(3):
        net.descend(inputs, lambda scores: pairwise_loss_gradient(scores, ratios), 0.01)
        scores = (torch.tensor(inputs) @ hidden_weight + hidden_bias).relu() @ last_weight + last_bias
        adam.zero_grad()
        losses = regrets * torch.nn.functional.softplus(scores[:, :, None] - scores[:, None])
        losses.sum().backward()
        adam.step()
    assert net.arrays["parameters"] == pytest.approx(
        torch.cat([p.detach().ravel() for p in parameters]), abs=1e-4
    )


class Deviating(Searcher):
    """Plays as `policy` does, but takes `action` at one `step`."""

    def __init__(self, policy, step, action):
        self.policy = policy
        self.step = step
        self.action = action

    def act(self, view):
        return self.action if view.visited - 1 == self.step else self.policy.act(view)


def kept_states(graph):
    recipe = Recipe("rollout", envs=1, hyperparameters={"states": 99, "random_actions": 0})
    learner = RolloutLearner(recipe, 0, None)
    learner.net.arrays["parameters"] += np.random.default_rng(0).normal(0, 0.3, 7107).astype(np.float32)
    return learner.play(TADPOLES.engine.of(Pack.of([graph]))), learner.policy()


@pytest.mark.parametrize("graph", generate(size=(6, 12), count=4), ids=lambda graph: graph.n)
def test_rollouts_give_the_ratios_of_real_episodes_and_the_envs_observations(graph):
    states, policy = kept_states(graph)
    episode = Episode(graph)
    features = []
    ratios = []
    while not episode.done:
        if episode.choices > 1:
            features.append(episode.view.features())
            each = [
                run(Deviating(policy, episode.steps, action), graph).ratio
                for action in range(episode.choices)
            ]
            ratios.append([*each, np.nan][:3])
        episode.step(policy.act(episode.view))
    np.testing.assert_array_equal(states.observations, features)
    np.testing.assert_array_equal(states.costs, ratios)


def test_the_hidden_graph_reaches_the_targets_and_never_the_inputs():
    one, _ = kept_states(Tadpole([1, 2, 3, 4, 3, 2], [1], 1))
    other, _ = kept_states(Tadpole([1, 2, 3, 50, 3, 2], [1] * 7, 1))
    assert one.observations[0].tolist() == other.observations[0].tolist()
    assert one.costs[0, 0] != other.costs[0, 0]


def parameters(folder):
    return np.load(max(Path(folder).glob("checkpoints/*.npz")))["parameters"].tolist()


@pytest.mark.parametrize(
    "fields",
    [
        {"algorithm": "rollout", "mix": [{"share": 0.1, "size": [40, 50]}], "adversarial_share": 0.2},
        {
            "algorithm": "worst-case-gradient",
            "adversarial_share": 0.5,
            "hyperparameters": {"pool": 50, "turn": 3},
        },
    ],
    ids=lambda fields: fields["algorithm"],
)
def test_a_seed_gives_one_policy_with_workers_and_after_a_stop(fields):
    def stop(seed, steps, ratio, greedy):
        if steps > 5000:
            raise KeyboardInterrupt

    attack = {"adversarial_sizes": [6], "adversarial_budget": 300, "env": {"shield": 2.0, "size": [6, 9]}}
    recipe = Recipe(**TINY, **attack, **fields, seeds=[0, 1])
    train(recipe, "whole", jobs=2)
    with pytest.raises(KeyboardInterrupt):
        train(recipe, "stopped", progress=stop)
    resume("stopped")
    assert parameters("whole/seed-0") == parameters("stopped/seed-0") != parameters("stopped/seed-1")
    assert load("whole").bound == 2
    assert load("whole").randomized == (recipe.algorithm == "worst-case-gradient")
    assert list(Path("whole/seed-0/tensorboard").iterdir())


def test_it_learns_decoy_nearly_to_the_optimum_and_can_be_extended():
    size = (8, 16)
    graphs = generate("decoy", size, count=20_000, seed=5)
    env = {"family": "decoy", "size": size}
    train(Recipe("rollout", steps=100_000, envs=256, validation_graphs=2000, env=env), "run")
    resume("run", steps=700_000)
    assert json.loads(Path("run/seed-0/history.json").read_text())[-1]["steps"] >= 700_000
    assert json.loads(Path("run/run.json").read_text())["extended_from"] == [100_000]
    best_possible = evaluate(solve_mean("decoy", size).policy, graphs).mean
    assert evaluate(load("run"), graphs).mean < best_possible + 0.005


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"env": {"actions": "edge"}}, "use maskable-ppo"),
        ({"env_id": "TadpoleAdversary-v0"}, "use maskable-ppo"),
        ({"hyperparameters": {"gamma": 1}}, "choose from learning_rate"),
    ],
)
def test_what_it_cannot_train_is_named(fields, message):
    with pytest.raises(TadpoleError, match=message):
        Recipe("rollout", **fields)


@SLOW
def test_the_shipped_rollout_agent_beats_both_older_ones():
    agent = load("rollout")
    small = generate(count=40_000, seed=2026)
    large = generate(size=(64, 1024), count=1500, seed=2026)
    assert agent.bound == 2
    assert evaluate(agent, small).mean < evaluate(load("ppo"), small).mean
    assert evaluate(agent, large).mean < evaluate(load("ppo-robust"), large).mean


def test_the_shipped_randomised_agent_is_below_any_deterministic_searcher():
    agent = load("randomized")
    graphs = generate(count=20_000, seed=2026)
    found = audit(agent, 12, weights=[1])
    assert found.exact
    assert 1.21657 < found.ratio < audit(make("harmonic"), 12, weights=[1]).ratio < 13 / 8
    result = evaluate(agent, graphs)
    assert result.mean < evaluate(make("greedy"), graphs).mean
    assert result.worst <= 2
