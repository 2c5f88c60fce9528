"""`follow`, the modified scheme of `robustify`, and their command."""

import json
from pathlib import Path

import numpy as np
import pytest

from helpers import SLOW, Farthest
from reference import SlowSearcher, random_graphs
from tadpole_baselines import make, robustify, shield
from tadpole_cli.main import main
from tadpole_gym import Graph, TadpoleError, evaluate, generate, run

TIED = [*random_graphs(40, 10, (1, 1, 2, 5), extra=0.3), *generate("unit", (5, 12), count=15)]


def shuffled(graph):
    return np.random.default_rng(graph.n).permutation(graph.n).tolist()


def first_on_the_frontier(slow, order):
    """The action to the frontier vertex that comes first in the order."""
    frontier = [slow.discovered[number] for _, number in slow.frontier()]
    return frontier.index(min(frontier, key=order.index))


@pytest.mark.parametrize("graphs", [TIED[::9], pytest.param(TIED, marks=SLOW)], ids=["some", "all"])
def test_it_goes_to_the_frontier_vertex_that_comes_first(graphs):
    for graph in graphs:
        slow = SlowSearcher(graph)
        while slow.frontier():
            slow.step(first_on_the_frontier(slow, shuffled(graph)))
        assert run(make("follow", order=shuffled), graph).cost == slow.cost
    assert evaluate(make("follow"), graphs).ratios == pytest.approx(1)


def slow_shielded(graph, order, slack):
    """The cost of following the order, with greedy's step wherever the shield forbids that."""
    slow = SlowSearcher(graph)
    nearest_sum = 0.0
    while slow.frontier():
        distances = [distance for distance, _ in slow.frontier()]
        nearest_sum += distances[0]
        lower_bound = sum(min(slow.neighbours[vertex].values()) for vertex in slow.visited)
        action = first_on_the_frontier(slow, order)
        is_allowed = slow.cost + distances[action] <= nearest_sum + slack * lower_bound
        slow.step(action if is_allowed else 0)
    return slow.cost


def test_it_keeps_its_order_after_a_shield_has_overruled_it():
    overruled = 0
    for graph in TIED:
        result = run(shield(make("follow", order=shuffled), slack=0.25), graph.to_graph())
        assert result.cost == slow_shielded(graph.to_graph(), shuffled(graph), slack=0.25)
        overruled += result.interventions
    assert overruled > 20


@pytest.mark.parametrize("error", [0.05, 0.5, 2.0])
def test_the_oracle_reaches_the_error(error):
    ratios = evaluate(make("follow", error=error), generate("roads", 120, count=5)).ratios
    assert ratios - 1 == pytest.approx(error, rel=0.15)


def test_an_order_may_be_a_walk_or_names_and_must_be_whole():
    graph = Graph([(0, 1, 1), (0, 2, 1), (0, 3, 1)], names=list("abcd"))
    for order in ([0, 3, 0, 1, 0, 2, 0], iter("dbc")):
        assert run(make("follow", order=order), graph).walk == [0, 3, 0, 1, 0, 2, 0]
    for order, message in (
        ([1, 2], "lacks 1 .* such as d"),
        (["x"], "no vertex"),
        ([9], "from 0 to 3"),
        (7, "a list"),
        ({1: 3, 2: 2, 3: 1}, "a list"),
    ):
        with pytest.raises(TadpoleError, match=message):
            run(make("follow", order=order), graph)


def slow_modified(graph, order, lam):
    """The cost of the modified scheme around `follow`, by the three rules of docs/predictions.md."""
    alone = SlowSearcher(graph)
    while alone.frontier():
        alone.step(first_on_the_frontier(alone, order))

    slow = SlowSearcher(graph)
    all_greedy = 0.0  # N
    phase_greedy = 0.0  # G
    phase_free = 0.0  # B
    while slow.frontier():
        distances = [distance for distance, _ in slow.frontier()]
        action = first_on_the_frontier(slow, alone.visited)
        d = distances[action]
        if action == 0:
            greedy_is_due = phase_greedy + d < lam * all_greedy
        else:
            greedy_is_due = phase_greedy < lam * (phase_free + d)

        if phase_free + d <= all_greedy / lam:
            phase_free += d
        elif greedy_is_due:
            action = 0
            all_greedy += distances[0]
            phase_greedy += distances[0]
        else:
            phase_greedy = 0.0
            phase_free = 0.0
        slow.step(action)
    return slow.cost


@pytest.mark.parametrize("lam", [0.25, 1.0, 4.0])
def test_the_modified_scheme_is_the_manuals_and_keeps_its_bound(lam):
    policy = robustify(make("follow", order=shuffled), lam, modified=True)
    for graph in TIED:
        assert run(policy, graph).cost == slow_modified(graph, shuffled(graph), lam)

    wild = robustify(Farthest(), lam, modified=True)
    graph = generate("complete", 40)[0].with_quick_bounds()
    assert run(wild, graph).ratio <= wild.bound_on(graph)
    if lam >= 4:
        assert wild.bound_on(graph) < run(Farthest(), graph).ratio


def test_the_command_measures_what_the_policies_cost(capsys):
    line = "predictions --size 60 --count 2 --errors 1,0 --lams 0.5 --slacks 0.1 --out a.png --json"
    assert main(line.split()) == 0
    exact, wrong = json.loads(capsys.readouterr().out)

    graph = generate("roads", 60, count=2)[1]
    policy = make("follow", error=1.0, seed=1)
    guarded = policy, robustify(policy, 0.5, modified=True), shield(policy, slack=0.1, lower_bound="tree")
    costs = [run(one, graph).cost / run(make("greedy"), graph).cost for one in guarded]
    assert [each[1] for each in wrong["over_greedy"].values()] == pytest.approx(costs)
    assert exact["error"] == pytest.approx(0, abs=0.1)
    assert wrong["error"] == pytest.approx(1, abs=0.1)
    assert Path("a.png").stat().st_size > 10_000
