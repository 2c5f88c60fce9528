"""Graph observations as tensors for graph networks."""

import gymnasium as gym
import numpy as np
import pytest
import torch

from helpers import assert_same
from tadpole_agents import graph_batch
from tadpole_gym import TadpoleError

every_game = pytest.mark.parametrize("env_id", ["Tadpole-v0", "GraphExploration-v0"])


def midway(env_id, **options):
    """Five environments after seven steps, and their observations."""
    envs = gym.make_vec(env_id, 5, "sync", size=(12, 20), **options)
    envs.reset(seed=0)
    for _ in range(7):
        observations, *_ = envs.step(np.arange(5) % 2)
    return envs, observations


@every_game
def test_full_is_the_graph_and_the_features(env_id):
    full, graph, features = (midway(env_id, observation=name)[1] for name in ("full", "graph", "features"))
    assert_same(dict(full), dict(graph) | {"features": features})


@every_game
def test_each_graph_alone_is_what_its_observation_gives_and_has_no_negative_index(env_id):
    seen = midway(env_id, observation="graph")[1]
    for row, graph in enumerate(graph_batch(seen).graphs()):
        alone = graph_batch({key: array[row] for key, array in seen.items()})
        assert all(torch.equal(graph[key], alone[key]) for key in ("x", "edge_index", "edge_attr"))
        assert torch.equal(graph["action_mask"], alone.action_index >= 0)
        assert torch.equal(graph["target_index"], alone.action_index[graph["action_mask"]])


@every_game
def test_the_tensors_are_the_views(env_id):
    envs, seen = midway(env_id, observation="full")
    graphs = graph_batch(seen)
    first = 0
    assert [tensor.dtype for tensor in graphs.values()] == [torch.float32, torch.int64] * 2 + [torch.int64]
    for row, view in enumerate(env.unwrapped.view for env in envs.envs):
        assert torch.nonzero(graphs.batch == row)[:, 0].tolist() == list(range(first, first + view.known))
        assert graphs.x[graphs.batch == row].tolist() == [
            [view.is_visited(v), not view.is_visited(v), v == view.position, v == 0]
            for v in range(view.known)
        ]
        own = graphs.batch[graphs.edge_index[0]] == row
        heaviest = max(w for _, _, w in view.edges)
        arcs = list(map(tuple, (graphs.edge_index[:, own] - first).T.tolist()))
        assert len(arcs) == 2 * len(view.edges)
        assert dict(zip(arcs, graphs.edge_attr[own, 0].tolist(), strict=True)) == pytest.approx(
            {arc: w / heaviest for u, v, w in view.edges for arc in ((u, v), (v, u))}
        )
        targets = [arm.vertex + first for arm in view.frontier]
        width = envs.single_action_space.n
        assert graphs.action_index[row].tolist() == [*targets, *[-1] * width][:width]
        first += view.known


@every_game
def test_one_observation_and_stable_baselines_floats_are_taken_too(env_id):
    seen = midway(env_id, observation="graph")[1]
    floats = {key: torch.as_tensor(array).float() for key, array in seen.items()}
    one, first = ({key: array[rows] for key, array in seen.items()} for rows in (0, slice(1)))
    for given, same in ((floats, seen), (one, first)):
        assert all(map(torch.equal, graph_batch(given).values(), graph_batch(same).values()))


def test_what_is_no_graph_observation_is_refused():
    seen = midway("Tadpole-v0", observation="graph")[1]
    for given, message in (
        (np.zeros(9), "observation='graph' or 'full'"),
        ({key: array[None] for key, array in seen.items()}, "one batch dimension"),
        (seen | {"edge_to": seen["edge_to"] / 7}, "scaled"),
        (seen | {"known": seen["known"] - 0.5}, "scaled"),
    ):
        with pytest.raises(TadpoleError, match=message):
            graph_batch(given)
