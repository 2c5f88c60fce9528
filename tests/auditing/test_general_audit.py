"""The search over general graphs, and the graphs that the manual's table rests on."""

import math
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import tadpole_agents
from helpers import SLOW
from reference import held_karp, tour_cost
from tadpole_baselines import make
from tadpole_gym import FunctionPolicy, TadpoleError, audit, evaluate, generate, load, run
from tadpole_gym.auditing.general_population import GeneralPopulation
from tadpole_gym.auditing.general_search import default_stages
from tadpole_gym.auditing.kinds import KINDS
from tadpole_gym.graphs.integer_program import IntegerProgram
from tadpole_gym.graphs.pack import GraphPack
from tadpole_gym.measuring.many_graphs import score
from tadpole_gym.progress import Progress

DOCS = Path(__file__).parents[2] / "docs"
LINK = re.compile(
    r"\[(?P<figure>[\d.e+]+)\]"
    r"\((?P<file>worst-cases/(?P<policy>.*?)-(?P<kind>\w+)-(?P<max_vertices>\d+)\.json)\)"
)
ENTRIES = list(LINK.finditer((DOCS / "general-graphs.md").read_text()))

every_kind = pytest.mark.parametrize("kind", KINDS)


def independent_cycles(graph):
    return len(graph.edges) - graph.n + 1


def assert_in_class(graph, kind, max_vertices):
    """Check by NetworkX that the graph is simple, connected, small enough and of this kind."""
    theirs = graph.to_networkx()
    assert nx.is_connected(theirs)
    assert nx.number_of_selfloops(theirs) == 0
    assert theirs.size() == len(graph.edges)
    assert len(theirs) == graph.n <= max_vertices

    if kind == "tree":
        assert independent_cycles(graph) == 0
    elif kind == "unicyclic":
        assert independent_cycles(graph) == 1
    elif kind == "cactus":
        for block in nx.biconnected_components(theirs):
            assert theirs.subgraph(block).size() <= len(block)
    else:
        assert independent_cycles(graph) <= 10


@every_kind
@pytest.mark.parametrize("max_vertices", [4, 7, 64])
def test_mutations_stay_in_the_class_and_play_as_the_graphs_that_they_stand_for(kind, max_vertices):
    starts = generate("tree" if kind == "tree" else "unicyclic", max_vertices, count=40)
    graphs = GeneralPopulation.of(starts, kind, max_vertices)
    rng = np.random.default_rng(0)
    for _ in range(150):
        graphs = graphs.mutated(np.arange(40), rng)

    listed = graphs.pack().listed()
    for graph in listed:
        assert_in_class(graph, kind, max_vertices)
    if max_vertices <= 7:
        assert graphs.pack().graphs["optimum"] == pytest.approx([held_karp(graph) for graph in listed])
    if kind in ("cactus", "any") and max_vertices > 4:
        assert len({independent_cycles(graph) for graph in listed}) > 1

    seeds = np.zeros(40, np.uint64)
    for policy in (make("greedy"), make("blocking"), make("hdfs")):
        expected = score(policy, GraphPack(listed), seeds).ratios
        assert score(policy, graphs.pack(), seeds).ratios == pytest.approx(expected, rel=1e-12)


@every_kind
def test_an_audit_stays_in_its_class_and_its_graph_replays(kind):
    found = audit(make("greedy"), 8, kind=kind, budget=6000)
    assert_in_class(found.instance, kind, 8)
    assert found.ratio == pytest.approx(run(make("greedy"), found.instance).cost / held_karp(found.instance))
    assert not found.exact
    assert found.episodes > 4000, "most of the budget goes into climbing"
    assert found.ratio > 1.3


def test_workers_change_nothing_and_an_unknown_kind_is_refused():
    settings = {"kind": "any", "budget": 20_000}
    assert audit(make("blocking"), 6, **settings, jobs=2) == audit(make("blocking"), 6, **settings)
    with pytest.raises(TadpoleError, match="kind"):
        audit(make("greedy"), 8, kind="planar")


@SLOW
def test_a_larger_class_or_size_finds_no_less_however_weak_its_own_search_is(monkeypatch):
    def lopsided_stages(*arguments):
        stages = []
        for stage in default_stages(*arguments):
            is_favoured = stage.kind == "unicyclic" and stage.max_vertices == 16
            stages.append(stage._replace(budget=8000 if is_favoured else 200))
        return stages

    monkeypatch.setattr("tadpole_gym.auditing.plans.default_stages", lopsided_stages)
    classes = [("unicyclic", 16), ("cactus", 16), ("any", 16), ("any", 20)]
    ratios = np.array([audit(make("greedy"), n, kind=kind).ratio for kind, n in classes])
    assert (ratios[1:] >= ratios[:-1] * (1 - 2e-4)).all()
    assert ratios[0] > 1.8


@pytest.mark.parametrize("kind", [None, "any"])
def test_a_search_finds_at_least_what_it_starts_from(kind):
    earlier = audit(make("blocking"), 9, budget=40_000)
    later = audit(make("blocking"), 10, kind=kind, budget=100, start_from=earlier.instance)
    afresh = audit(make("blocking"), 10, kind=kind, budget=100)
    assert later.ratio >= earlier.ratio * (1 - 2e-4) > afresh.ratio


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"start_from": generate("mixed", 9)}, "graph 0 of start_from .* at most 8 vertices"),
        ({"start_from": generate("roads", 8)}, "class: tadpoles"),
        ({"start_from": generate("mixed", 8), "stem": False}, "class: cycles"),
        ({"start_from": generate("mixed", 8), "kind": "tree"}, "class: 'tree'"),
        ({"start_from": generate("complete", 8), "kind": "any"}, "10 independent cycles"),
        ({"start_from": generate("mixed", 8), "weights": [1]}, "has no use"),
        ({"start_from": generate("mixed", 8, count=30), "budget": 100}, "need a budget of 120"),
    ],
)
def test_graphs_that_a_search_cannot_start_from_are_refused(settings, message):
    with pytest.raises(TadpoleError, match=message):
        audit(make("greedy"), 8, **settings)


def test_a_function_that_plays_like_greedy_gets_greedys_audit():
    black_box = FunctionPolicy(lambda seen: np.zeros(len(seen), int), batched=True, choices=2)
    settings = {"kind": "tree", "budget": 3000}
    assert audit(black_box, 8, **settings) == audit(make("greedy"), 8, **settings)


@pytest.mark.parametrize(
    ("name", "kind", "known"),
    [
        ("greedy", "tree", 1.804),
        pytest.param("greedy", "unicyclic", 2.242, marks=SLOW),
        pytest.param("greedy", "any", 2.363, marks=SLOW),
        pytest.param("blocking", "unicyclic", 2.694, marks=SLOW),
    ],
)
def test_the_default_search_comes_near_what_another_program_found(name, kind, known):
    assert audit(make(name), 16, kind=kind).ratio >= 0.96 * known


def test_the_table_links_to_every_shipped_graph():
    assert ENTRIES
    assert {DOCS / entry["file"] for entry in ENTRIES} == set(DOCS.glob("worst-cases/*"))


def policy_of_the_table(name):
    if name == "explorer":
        return tadpole_agents.load(name)
    if name == "blocking-cacti":
        return make("blocking", delta=math.sqrt(0.5) - 1)
    return make(name.removesuffix("-longer"))


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry["file"])
def test_each_entry_of_the_table_replays(entry):
    policy = policy_of_the_table(entry["policy"])
    graph = load(DOCS / entry["file"])[0].to_graph()
    assert_in_class(graph, entry["kind"], int(entry["max_vertices"]))

    (u, v), weights = graph.arrays()
    optimum = IntegerProgram(graph.n, u, v, weights, graph.optimum).solve(Progress("testing")) @ weights
    ratio = tour_cost(graph, run(policy, graph).walk) / optimum

    figure = float(entry["figure"])  # it is rounded down, and to fewer digits if it has an exponent
    rounding = 1.1 if "e" in entry["figure"] else 1.001
    assert figure <= ratio * (1 + 1e-8) < figure * rounding
    assert ratio == pytest.approx(evaluate(policy, [graph]).mean)
    assert ratio <= (policy.bound_on(graph) or math.inf) * (1 + 1e-8)
