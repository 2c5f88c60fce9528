"""The learners that use rollouts, their network on NumPy, and the agents that came of them."""

import json
from pathlib import Path

import gymnasium as gym
import numpy as np
import pytest
import torch

from helpers import SLOW
from tadpole_agents import Network, Recipe, load, resume, train
from tadpole_agents.network import flattened
from tadpole_agents.training import rollouts
from tadpole_agents.training.by_rollouts import RolloutLearner, pairwise_loss_gradient
from tadpole_agents.training.gradients import TrainableNetwork
from tadpole_baselines import make, solve_mean
from tadpole_gym import (
    Observation,
    Tadpole,
    TadpoleError,
    audit,
    evaluate,
    generate,
    register_observation,
)
from tadpole_gym.envs.graph_supply import GraphSupply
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
    np.testing.assert_array_equal(network.outputs(inputs), [network.outputs(one) for one in inputs])


def test_whitening_decorrelates_the_inputs_and_the_layers_take_the_plain_ones():
    rng = np.random.default_rng(0)
    inputs = (rng.normal(size=(4000, 1)) + rng.normal(size=(4000, 3)) + 5).astype(np.float32)
    net = TrainableNetwork([3, 3], rng)
    net.standardise_once(inputs, whiten=True)
    net.arrays["parameters"][:9] = np.eye(3).ravel()
    seen = []
    net.descend(inputs, lambda outputs: seen.append(outputs) or 0 * outputs, 0.0)
    ((weight, bias),) = net.layers()
    assert inputs @ weight + bias == pytest.approx(seen[0], abs=1e-4)
    assert np.corrcoef(seen[0].T) == pytest.approx(np.eye(3), abs=0.05)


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


class Distances(Observation):
    """A user's observation: a dict, with a matrix in it."""

    name = "distances-for-rollouts"

    def space(self, interface):
        return gym.spaces.Dict(
            near=gym.spaces.Box(0.0, 1.0, (2, 1), np.float32),
            visited=gym.spaces.Box(0.0, 1.0, (1,), np.float32),
        )

    def observe(self, views, interface):
        distance = np.where(views["choices"][:, None] > [0, 1], views.by_action("distance")[:, :2], 0.0)
        return {"near": (distance / (1 + distance))[:, :, None], "visited": 1 / views["visited"][:, None]}


register_observation(Distances())


def erratic_learner(env, env_id="Tadpole-v0", **settings):
    """A learner whose network has random weights."""
    settings = {"states": 99, "random_actions": 0} | settings
    learner = RolloutLearner(
        Recipe("rollout", envs=1, env_id=env_id, env=env, hyperparameters=settings), 0, None
    )
    parameters = learner.net.arrays["parameters"]
    parameters += np.random.default_rng(0).normal(0, 0.3, len(parameters)).astype(np.float32)
    return learner


def kept_states(graph):
    learner = erratic_learner({})
    return learner.play(TADPOLES.engine.of(Pack.of([graph]))), learner.policy()


@pytest.mark.parametrize(
    ("env_id", "options"),
    [
        ("Tadpole-v0", {}),
        ("Tadpole-v0", {"shield": 2.0}),
        ("Tadpole-v0", {"observation": "standardised", "shield": 2.0}),
        ("Tadpole-v0", {"observation": "full"}),
        ("Tadpole-v0", {"observation": Distances.name}),
        ("GraphExploration-v0", {"observation": "standardised", "choices": 3, "slack": 0.2}),
        ("GraphExploration-v0", {"observation": Distances.name, "choices": 4}),
    ],
    ids=str,
)
def test_rollouts_give_the_costs_of_real_episodes_and_the_envs_observations(env_id, options, monkeypatch):
    """Each state is found in a real episode that has the learner's actions, of which some were random."""
    monkeypatch.setattr(rollouts, "_VERTICES_AT_ONCE", 100)
    options = options | {"size": (6, 10)}
    learner = erratic_learner(options, env_id, random_actions=2)
    supply = GraphSupply(5, learner.options)
    supply.seed(range(5), range(5))
    supply.restart(supply.engine.rows)
    graphs = [supply.engine.world(row) for row in range(5)]
    states = learner.play(supply.engine)
    network = learner.policy()
    env = gym.make(env_id, **options).unwrapped

    def after(graph, actions):
        observation, info = env.reset(options={"instance": graph})
        for action in actions:
            observation, *_, info = env.step(action)
        return observation, info

    def final_cost(graph, actions):
        observation, info = after(graph, actions)
        while not env.episode.done:
            observation, *_, info = env.step(network(observation, info["action_mask"]))
        return info["cost"]

    def explains(graph, actions, state, cost):
        """The number of the next state, if some real episode has the states from here on, and this cost."""
        observation, info = after(graph, actions)
        if env.episode.done:
            return state if info["cost"] == cost else None
        mask = info["action_mask"]
        if mask.sum() > 1:
            if (
                state == len(states.costs)
                or (flattened(network.interface, observation) != states.observations[state]).any()
            ):
                return None
            unit = graph.optimum if env_id == "Tadpole-v0" else graph.arrays()[1].mean()
            costs = [final_cost(graph, [*actions, one]) if may else np.nan for one, may in enumerate(mask)]
            if not np.allclose(states.costs[state] * unit, costs, rtol=1e-12, equal_nan=True):
                return None
            state += 1
        ends = (explains(graph, [*actions, action], state, cost) for action in np.flatnonzero(mask))
        return next((end for end in ends if end is not None), None)

    state = 0
    costs = supply.engine.records["cost"].tolist()
    for graph, cost in zip(graphs, costs, strict=True):
        state = explains(graph, [], state, cost)
        assert state is not None
    assert state == len(states.costs) > 5
    assert costs != [final_cost(graph, []) for graph in graphs]


def test_the_recipe_fast_gives_one_policy_on_any_number_of_threads():
    for threads in (1, 3):
        train(Recipe.load("fast", **TINY, hyperparameters={"threads": threads}), f"on {threads}")
    assert parameters("on 1/seed-0") == parameters("on 3/seed-0")


def test_a_run_on_a_users_observation_loads_and_plays():
    train(Recipe("rollout", **TINY | {"steps": 600}, env={"observation": Distances.name}), "run")
    assert load("run").interface.observation == Distances.name
    assert evaluate(load("run"), generate(count=5)).mean >= 1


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
        {
            "algorithm": "rollout",
            "mix": [{"share": 0.1, "size": [40, 50]}],
            "adversarial_share": 0.2,
            "hyperparameters": {"whiten": True},
        },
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
        ({"hyperparameters": {"whiten": 1}}, "true or false"),
        ({"hyperparameters": {"threads": 0}}, "threads"),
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
