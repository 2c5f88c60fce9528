"""`graph_batch` in PyTorch Geometric, and the observation "full" in Stable-Baselines3."""

import gymnasium as gym
import numpy as np
import pytest
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor
from torch_geometric.data import Batch, Data
from torch_geometric.nn import GINEConv, global_mean_pool

from tadpole_agents import graph_batch, make_vec_env
from tadpole_baselines import make
from tadpole_gym import evaluate, generate

GRAPHS = {"Tadpole-v0": generate(size=10, count=50), "GraphExploration-v0": generate("roads", 10, count=50)}
every_game = pytest.mark.parametrize("env_id", GRAPHS)


def layer():
    return GINEConv(torch.nn.Linear(4, 8), edge_dim=1)


@every_game
def test_a_layer_gives_what_it_gives_on_its_own_batch(env_id):
    envs, convolution = gym.make_vec(env_id, 6, observation="full", size=(12, 24)), layer()
    envs.reset(seed=0)
    seen = [envs.step(np.arange(6) % 2)[0] for _ in range(8)][-1]
    ours = Data(**graph_batch(seen))
    singles = [graph_batch({key: array[row] for key, array in seen.items()}) for row in range(6)]
    theirs = Batch.from_data_list([Data(one.x, one.edge_index, one.edge_attr) for one in singles])
    assert ours.validate()
    assert ours.is_undirected()
    assert torch.equal(ours.batch, theirs.batch)
    torch.testing.assert_close(*(convolution(one.x, one.edge_index, one.edge_attr) for one in (ours, theirs)))


@every_game
def test_the_actions_survive_its_batching(env_id):
    envs = gym.make_vec(env_id, 6, observation="graph", size=(12, 24))
    envs.reset(seed=0)
    ours = graph_batch([envs.step(np.arange(6) % 2)[0] for _ in range(8)][-1])
    theirs = Batch.from_data_list([Data(**graph) for graph in ours.graphs()])
    assert not theirs.action_mask.all()
    assert torch.equal(theirs.action_mask, ours.action_index >= 0)
    assert torch.equal(theirs.target_index, ours.action_index[theirs.action_mask])
    convolution = layer()
    torch.testing.assert_close(*(convolution(one.x, one.edge_index, one.edge_attr) for one in (ours, theirs)))


class Extractor(BaseFeaturesExtractor):
    def __init__(self, space):
        super().__init__(space, 8 + space["features"].shape[0])
        self.convolution = layer()

    def forward(self, observations):
        graphs = graph_batch(observations)
        states = self.convolution(graphs.x, graphs.edge_index, graphs.edge_attr)
        return torch.cat([global_mean_pool(states, graphs.batch), observations["features"]], dim=1)


@every_game
@pytest.mark.parametrize("network", [{}, {"features_extractor_class": Extractor}], ids=["plain", "graph"])
def test_stable_baselines_learns_on_it(env_id, network):
    torch.set_num_threads(1)
    envs, settings = make_vec_env(64, env_id, observation="full", size=10), {"n_steps": 18, "n_epochs": 4}
    settings |= {"batch_size": 288, "gamma": 1.0, "learning_rate": 2e-3}
    model = MaskablePPO("MultiInputPolicy", envs, policy_kwargs=network, seed=0, **settings).learn(15_000)
    greedy, random = (evaluate(make(name), GRAPHS[env_id]).mean for name in ("greedy", "random"))
    assert evaluate(model, GRAPHS[env_id]).mean < greedy + 0.25 * (random - greedy)
