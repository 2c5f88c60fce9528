"""Weights near the ends of the range of floats."""

import pytest

from reference import random_graphs, tour_cost
from tadpole_baselines import make
from tadpole_gym import Graph, Tadpole, run

GRAPHS = [*random_graphs(30, 12), *random_graphs(4, 24, seed=2)]


def scaled(graph, factor):
    return [(u, v, weight * factor) for u, v, weight in graph.edges]


@pytest.mark.parametrize("factor", [2.0**-1074, 2.0**-1040, 2.0**-960])
def test_tiny_weights_have_the_scaled_optimum_and_a_warning(factor):
    for graph in GRAPHS:
        with pytest.warns(UserWarning, match="multiply all weights"):
            tiny = Graph(scaled(graph, factor), graph.start)
        assert tiny.optimum == tour_cost(tiny, tiny.optimal_tour()) == graph.optimum * factor
        assert run(make("optimal"), tiny).ratio == 1


@pytest.mark.filterwarnings("ignore:.*multiply all weights")
def test_tiny_and_usual_weights_in_one_graph():
    for graph in GRAPHS:
        pendant = Graph([*scaled(graph, 5e-324), (0, graph.n, 1.0)])
        assert pendant.optimum == tour_cost(pendant, pendant.optimal_tour()) == 2
    ring = Graph([(0, 1, 5e-324), (1, 2, 5e-324), (2, 3, 5e-324), (0, 3, 1e250)])
    assert ring.optimum == 6 * 5e-324


def test_a_tiny_tadpole_has_a_warning_too():
    with pytest.warns(UserWarning, match="multiply all weights"):
        Tadpole([1e-300, 1e-300, 1.0])
