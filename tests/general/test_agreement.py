"""A searcher meets the same on a tadpole and on its conversion, and in a simulation and a real play."""

import copy
import pickle

import numpy as np
import pytest

from helpers import Farthest, Wanderer
from reference import random_graphs
from tadpole_baselines import make, robustify, shield
from tadpole_gym import Arm, Graph, Searcher, Tadpole, UnsupportedGraphError, generate, run

ONLY_ON_TADPOLES = ("reach", "holds_start")
SHARED = [field for field in Arm._fields if field not in ONLY_ON_TADPOLES]


class Diarist(Searcher):
    """It plays as another does, and notes what it sees."""

    def __init__(self, policy):
        self.policy = policy

    def reset(self, seed, advice):
        self.policy.reset(seed, advice)
        self.seen = []

    def act(self, view):
        arms = [[getattr(arm, field) for field in SHARED] for arm in view.frontier]
        self.seen.append((view.position, view.cost, list(view.edges), arms))
        self.arms = view.frontier
        return self.policy.act(view)


def seen_by(policy, graph, guard=lambda inner: inner):
    diarist = Diarist(policy)
    run(guard(diarist), graph)
    return diarist.seen


def test_arms_agree_on_a_converted_tadpole():
    rng = np.random.default_rng(0)
    for n in list(range(5, 15)) * 6:
        weights, size = 2.0 ** rng.permutation(n), rng.integers(3, n + 1)  # so that no two paths tie
        graph = Tadpole(weights[:size], weights[size:], rng.integers(n))
        assert seen_by(Wanderer(), graph) == seen_by(Wanderer(), graph.to_graph())


@pytest.mark.parametrize("field", ONLY_ON_TADPOLES)
def test_what_needs_a_junction_is_refused_on_a_general_graph(field):
    run(diarist := Diarist(Farthest()), generate("roads", 8)[0])
    (arm,) = diarist.arms
    assert arm == copy.deepcopy(arm) == pickle.loads(pickle.dumps(arm))
    assert np.array([arm], float)[0, 3] == arm.distance
    unpacked = arm[Arm._fields.index(field)]
    for use in (lambda: getattr(arm, field), lambda: bool(unpacked), lambda: 1.0 + unpacked):
        with pytest.raises(UnsupportedGraphError, match=f"{field}.*only tadpoles"):
            use()


TIED = [*random_graphs(60, 12, (1, 1, 1, 2), extra=0.3)]
POLICIES = {
    "dfs": lambda: make("dfs"),
    "hdfs": lambda: make("hdfs"),
    "blocking by IDs": lambda: make("blocking", delta=2, order="id"),
    "random": Wanderer,
    "shielded": lambda: shield(Farthest(), slack=0.5, lower_bound="tree"),
}


@pytest.mark.parametrize("name", POLICIES)
@pytest.mark.parametrize("modified", [False, True])
def test_a_simulation_is_the_beginning_of_a_real_play(name, modified):
    lengths = []
    for graph, lam in zip(TIED, [1e-6, 0.5, 3] * 20, strict=True):
        simulated = seen_by(POLICIES[name](), graph, lambda p, lam=lam: robustify(p, lam, modified=modified))
        assert simulated == seen_by(POLICIES[name](), graph)[: len(simulated)]
        lengths.append(len(simulated))
    assert np.mean(lengths) > 3


def test_a_tie_does_not_break_the_promise_of_robustify():
    edges = [(0, 1, 1), (1, 2, 3), (0, 5, 1.5), (5, 4, 10), (2, 3, 1), (2, 4, 1), (4, 8, 1e5)]
    graph = Graph([*edges, (3, 6, 1), (6, 7, 1), (7, 8, 1)])
    assert run(robustify(make("dfs"), 1e-6), graph).cost <= (3 + 4e-6) * run(make("dfs"), graph).cost
