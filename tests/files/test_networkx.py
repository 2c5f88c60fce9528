"""A NetworkX graph takes the same path as its file."""

import warnings
from fractions import Fraction

import gymnasium as gym
import networkx as nx
import numpy as np
import pytest

from dialects import DIALECTS, some_edges
from tadpole_baselines import make
from tadpole_gym import Graph, Tadpole, TadpoleError, compare, evaluate, generate, load, run


def streets(seed):
    """As OSMnx makes them, with numbers as text and a part that stands apart."""
    graph = nx.MultiDiGraph(crs="epsg:4326")
    for at, (u, v, weight) in enumerate(some_edges(seed, DIALECTS["awkward.graphml"])):
        graph.add_edge(u, v, length=str(weight), osmid=at, lanes="2", oneway=True)
    graph.add_edge("island", "rock", length="1")
    for at, node in enumerate(graph):
        graph.nodes[node].update(x=28.0 + at, y=47.0 - at % 3)
    return graph


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(12))
def test_it_gives_what_its_graphml_gives(seed):
    graph = streets(seed)
    nx.write_graphml(graph, "a.graphml")
    (filed,) = load("a.graphml", largest=True)
    direct = type(filed).from_networkx(graph, largest=True)
    assert (direct, direct.names, len(direct.remarks)) == (filed, filed.names, len(filed.remarks))
    assert getattr(direct, "points", None) == getattr(filed, "points", None)
    assert "weights from the attribute 'length'" in direct.remarks


def square(**attributes):
    graph = nx.cycle_graph(4)
    for name, value in attributes.items():
        nx.set_edge_attributes(graph, value, name)
    return graph


@pytest.mark.parametrize("kind", [Graph, Tadpole])
def test_which_attribute_is_the_weight(kind):
    assert kind.from_networkx(square(length=55)).optimum == 220
    assert kind.from_networkx(square(length=55, weight=2, cost=3)).optimum == 8
    assert kind.from_networkx(square(km=55), weight="km").optimum == 220
    assert kind.from_networkx(square(length=55), weight=None).optimum == 4
    for value in (np.float32(0.1), Fraction(1, 3), np.int64(7)):
        assert kind.from_networkx(square(weight=value)).edges()[0][2] == float(value)
    for graph, options, message in (
        (square(length=55), {"weight": "lenght"}, "no attribute 'lenght' .did you mean 'length'"),
        (square(km=55), {}, "numbers in the attribute 'km'"),
        (square(length=[1, 2]), {}, "the edge 0-1: a weight must be"),
        ([(0, 1)], {}, "expected a NetworkX graph"),
    ):
        with pytest.raises(TadpoleError, match=message):
            kind.from_networkx(graph, **options)


def test_points_survive_a_round_trip():
    (graph,) = generate("roads")
    back = Graph.from_networkx(graph.to_networkx())
    assert (back, back.points) == (graph, graph.points)
    geometric = nx.random_geometric_graph(6, 2.0, seed=0)
    assert Graph.from_networkx(geometric).points == tuple(
        tuple(pos) for _, pos in geometric.nodes(data="pos")
    )


@pytest.mark.parametrize(
    ("env_id", "graph"), [("Tadpole-v0", generate()[0]), ("GraphExploration-v0", generate("roads")[0])]
)
def test_whatever_takes_graphs_takes_it_as_it_is(env_id, graph):
    theirs = graph.to_networkx()
    dfs = make("dfs")
    with warnings.catch_warnings(action="error"):
        ratio = run(dfs, graph).ratio
        assert (
            run(dfs, theirs).ratio == evaluate(dfs, theirs).mean == evaluate(dfs, [theirs] * 2).mean == ratio
        )
        table = compare({"dfs": dfs}, theirs)
        assert "weights from the attribute 'weight'" in table.notes[0]
    assert table["dfs"].mean == ratio
    env = gym.make(env_id, instances=theirs).unwrapped
    for options in (None, {"instance": theirs}):
        env.reset(options=options)
        assert env.episode.graph == graph
