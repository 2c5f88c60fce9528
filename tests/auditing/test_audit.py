"""The audit of tadpoles and cycles: exhaustive, and by a search."""

import numpy as np
import pytest

from helpers import SLOW, EdgeGreedy, quirky
from reference import EPS, SQRT3_RATIO, every_graph
from tadpole_baselines import make
from tadpole_gym import FunctionPolicy, Searcher, Tadpole, TadpoleError, audit, evaluate, generate, run
from tadpole_gym.auditing.classes import GraphClass
from tadpole_gym.exploration.episode import Episode


def everything_shown(graphs):
    """The edges that greedy and two other searchers are shown on each graph, by the action that they prefer.

    Graphs that show the same are alike to a policy.
    """
    shown = set()
    for graph in graphs:
        for action in range(3):
            episode = Episode(graph)
            while not episode.done:
                episode.step(min(action, episode.choices - 1))
            shown.add((action, tuple(episode.view.edges)))
    return shown


@pytest.mark.parametrize(("n", "weights", "stem"), [(7, [1], True), (5, [0, 1, 2], True), (6, [1, 2], False)])
def test_the_class_shows_everything_that_any_order_of_ids_shows(n, weights, stem):
    graphs = GraphClass.of(n, weights, stem)
    listed = []
    for chunk in graphs.chunks(500):
        listed += graphs.pack(*chunk).listed()
    assert everything_shown(listed) == everything_shown(every_graph(n, weights, stem))


@pytest.mark.parametrize("policy", [make("greedy"), make("dfs"), quirky, EdgeGreedy()])
@pytest.mark.parametrize(("n", "weights", "stem"), [(8, [1], True), (5, [0, 1, 3], True), (6, [1, 4], False)])
def test_the_exact_audit_is_brute_force(policy, n, weights, stem):
    found = audit(policy, n, weights=weights, stem=stem)
    assert found.exact
    assert found.ratio == evaluate(policy, every_graph(n, weights, stem)).worst
    assert found.ratio == run(policy, found.instance).ratio


@pytest.mark.parametrize(
    ("name", "stem", "low", "high"),
    [
        ("greedy", True, 1.95, 2),
        ("greedy", False, 1.49, 1.5),
        pytest.param("dist", False, 1.36, SQRT3_RATIO, marks=SLOW),
        pytest.param("dfs", True, 10, np.inf, marks=SLOW),
    ],
)
def test_the_search_finds_the_known_worst_cases(name, stem, low, high):
    found = audit(make(name), 16, stem=stem, budget=300_000)
    assert low <= found.ratio <= high + EPS
    assert not found.exact
    assert found.ratio == run(make(name), found.instance).ratio
    assert bool(found.instance.stem) == stem
    assert found.episodes <= 300_000


def test_the_finding_is_small_and_round():
    graph = audit(make("dfs"), 16, budget=100_000).instance
    assert graph.n <= 6
    assert all(weight == float(f"{weight:.4g}") for weight in graph.cycle + graph.stem)


@pytest.mark.parametrize("kind", [None, "unicyclic"])
@pytest.mark.parametrize("lightest", [1e-300, 5e-324])
def test_a_graph_with_weights_of_vastly_different_sizes_is_simplified(kind, lightest):
    given = Tadpole([1, 1e15, 1, 1], [lightest])
    found = audit(make("dfs"), 5, kind=kind, budget=1000, start_from=given)
    assert found.ratio >= run(make("dfs"), given).ratio * (1 - 2e-4) > 1e14


def test_a_seed_repeats_a_search_within_its_budget():
    calls = []
    found = audit(quirky, 8, budget=2000, seed=3, progress=lambda *call: calls.append(call))
    assert found == audit(quirky, 8, budget=2000, seed=3)
    assert calls[-1][:2] == (found.episodes, 2000)
    assert found.episodes <= 2000


@pytest.mark.parametrize("weights", [None, [1, 3]])
def test_a_randomised_policy_gets_its_expected_cost(weights):
    policy = make("random")
    policy.states_probabilities = False
    found = audit(policy, 5, weights=weights, budget=None if weights else 100_000)
    ratios = evaluate(make("random"), [found.instance] * 20_000, seed=99).ratios
    assert not found.exact
    assert found.ratio == pytest.approx(ratios.mean(), abs=5 * ratios.std() / 4000**0.5)
    assert found.interval[0] < found.ratio < found.interval[1] < ratios.max()


def test_undeclared_randomness_is_noticed():
    rng = np.random.default_rng(0)
    found = audit(FunctionPolicy(lambda seen: rng.integers(3, size=len(seen)), batched=True), 5, weights=[1])
    assert not found.exact
    assert found.interval


@pytest.mark.parametrize("weights", [None, [1, 2]])
def test_ctrl_c_reports_the_worst_so_far(weights):
    def interrupt(episodes, total, worst):
        seen.append(worst)
        if len(seen) == 2:
            raise KeyboardInterrupt

    seen = []
    found = audit(make("greedy"), 9, weights=weights, progress=interrupt)
    assert found.interrupted
    assert not found.exact
    assert found.ratio == seen[-1]


def test_a_class_that_is_too_large_is_refused_with_its_size():
    with pytest.raises(
        TadpoleError, match=r"about 10\^19 graphs.*max_vertices=1\d, fewer weights, or no weights"
    ):
        audit(make("greedy"), 32, weights=[1, 2, 3])
    with pytest.raises(TadpoleError, match="too many"):
        audit(make("greedy"), 1_000_000, weights=[1])
    with pytest.raises(TadpoleError, match="above 0"):
        audit(make("greedy"), 5, weights=[0])


class RoundsOtherwiseInBatches(Searcher):
    """Like a network near a tie: greedy alone, and in a batch not where weights differ a millionfold."""

    batched = memoryless = True

    def act_batch(self, views):
        is_near_a_tie = views["heaviest"] > 1e6 * views["lightest"]
        is_in_a_batch = len(views) > 1
        return np.where(is_near_a_tie & is_in_a_batch, views["choices"] - 1, 0)


def test_an_audit_reports_only_a_play_that_repeats():
    with pytest.warns(UserWarning, match="does not repeat.*worst play that did repeat") as warnings:
        found = audit(RoundsOtherwiseInBatches(), 8, budget=20_000, start_from=generate("unit", 8, count=20))
    assert 1.3 < found.ratio == run(RoundsOtherwiseInBatches(), found.instance).ratio <= 2
    assert warnings[0].filename == __file__
