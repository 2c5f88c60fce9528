import numpy as np
import pytest

from helpers import EdgeGreedy, quirky
from reference import EPS, SQRT3_RATIO, every_graph
from tadpole_baselines import make, shield
from tadpole_gym import FunctionPolicy, Searcher, Tadpole, TadpoleError, audit, evaluate, generate, run
from tadpole_gym.auditing.classes import GraphClass
from tadpole_gym.exploration.episode import Episode
from tadpole_gym.graphs.pack import Pack
from tadpole_gym.measuring.expectation import expect


def tree_of_plays(graph):
    """What greedy and two other searchers are shown: graphs with the same are alike to a policy."""
    shown = []
    for action in range(3):
        episode = Episode(graph)
        while not episode.done:
            episode.step(min(action, episode.choices - 1))
        shown.append(tuple(episode.view.edges))
    return shown


@pytest.mark.parametrize(("n", "weights", "stem"), [(7, [1], True), (5, [0, 1, 2], True), (6, [1, 2], False)])
def test_the_class_shows_everything_that_any_order_of_ids_shows(n, weights, stem):
    graphs = GraphClass.of(n, weights, stem)
    packs = [graphs.pack(*chunk) for chunk in graphs.chunks(500)]
    listed = {
        play
        for pack in packs
        for row in range(len(pack))
        for play in enumerate(tree_of_plays(pack.graph_at(row)))
    }
    assert listed == {
        play for graph in every_graph(n, weights, stem) for play in enumerate(tree_of_plays(graph))
    }


@pytest.mark.parametrize("policy", [make("greedy"), make("dfs"), quirky, EdgeGreedy()])
@pytest.mark.parametrize(("n", "weights", "stem"), [(8, [1], True), (5, [0, 1, 3], True), (6, [1, 4], False)])
def test_the_exact_audit_is_brute_force(policy, n, weights, stem):
    found = audit(policy, n, weights=weights, stem=stem)
    assert found.exact
    assert (
        found.ratio
        == evaluate(policy, every_graph(n, weights, stem)).worst
        == run(policy, found.instance).ratio
    )


@pytest.mark.parametrize(
    ("name", "stem", "low", "high"),
    [
        ("greedy", True, 1.95, 2),
        ("greedy", False, 1.49, 1.5),
        ("dist", False, 1.36, SQRT3_RATIO),
        ("dfs", True, 10, np.inf),
    ],
)
def test_the_search_finds_the_known_worst_cases(name, stem, low, high):
    found = audit(make(name), 16, stem=stem, budget=300_000)
    assert low <= found.ratio <= high + EPS
    assert (found.exact, found.ratio, bool(found.instance.stem)) == (
        False,
        run(make(name), found.instance).ratio,
        stem,
    )
    assert found.episodes <= 300_000


def test_the_finding_is_small_and_round():
    graph = audit(make("dfs"), 16, budget=100_000).instance
    assert graph.n <= 6
    assert all(weight == float(f"{weight:.4g}") for weight in graph.cycle + graph.stem)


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
    assert (found.interrupted, found.exact, found.ratio) == (True, False, seen[-1])


def test_a_class_that_is_too_large_is_refused_with_its_size():
    with pytest.raises(
        TadpoleError, match=r"about 10\^19 graphs.*max_vertices=1\d, fewer weights, or no weights"
    ):
        audit(make("greedy"), 32, weights=[1, 2, 3])
    with pytest.raises(TadpoleError, match="too many"):
        audit(make("greedy"), 1_000_000, weights=[1])
    with pytest.raises(TadpoleError, match="above 0"):
        audit(make("greedy"), 5, weights=[0])


def quirky_chances(observations, masks):
    """No pattern, and some weight on illegal actions."""
    shares = 1 + np.sin(observations.astype(np.float64).round(3).sum(axis=1)[:, None] * [97, 13, 31])
    return shares / shares.sum(axis=1, keepdims=True)


CHANCY = FunctionPolicy(quirky_chances, batched=True, masked=True, probabilities=True)
STATED = [make("random"), make("harmonic"), CHANCY, shield(CHANCY), shield(make("random"))]


def expectation_by_recursion(policy, graph, actions=()):
    """Over every play, with no merging."""
    episode = Episode(graph)
    for action in actions:
        episode.step(action)
    if episode.done:
        return episode.view.cost / graph.optimum
    views = episode.view.as_batch()
    chances = policy.probabilities(views, views.masks())[0]
    chances = [chances[0] + chances[episode.choices :].sum(), *chances[1 : episode.choices]]
    return sum(p * expectation_by_recursion(policy, graph, (*actions, a)) for a, p in enumerate(chances) if p)


@pytest.mark.parametrize("policy", STATED, ids=lambda policy: policy.name)
def test_expectations_are_the_sum_over_all_plays_and_the_mean_of_real_ones(policy):
    graphs = generate("unit", 9, count=3) + generate(size=7, count=4)
    found = expect(policy, Pack.of(graphs), 1000)
    assert found.exact.all()
    assert found.ratios == pytest.approx(
        [expectation_by_recursion(policy, graph) for graph in graphs], rel=1e-9
    )
    ratios = evaluate(policy, graphs * 4000).ratios.reshape(4000, -1)
    assert (abs(ratios.mean(axis=0) - found.ratios) <= 4 * ratios.std(axis=0) / 4000**0.5 + EPS).all()
    assert [run(policy, graphs[0], seed=3).ratio] == evaluate(policy, graphs[:1], seed=3).ratios.tolist()


@pytest.mark.parametrize(("policy", "stem"), [(shield(CHANCY), True), (make("rand-heavy-test"), False)])
def test_stated_probabilities_make_the_audit_exact(policy, stem):
    found = audit(policy, 4, weights=[1, 9], stem=stem)
    assert (found.exact, found.interval) == (True, (found.ratio, found.ratio))
    assert found.ratio == pytest.approx(
        max(expectation_by_recursion(policy, g) for g in every_graph(4, [1, 9], stem))
    )


def test_too_many_states_are_sampled_and_said_to_be():
    pack = Pack.of(generate("uniform", 12, count=200))
    whole, thinned = expect(make("random"), pack, 2**17), expect(make("random"), pack, 32)
    assert (whole.exact.all(), thinned.exact.mean() < 0.2) == (True, True)
    assert thinned.ratios.mean() == pytest.approx(whole.ratios.mean(), abs=0.02)


def test_harmonic_follows_its_rule():
    views = Episode(Tadpole([1, 9, 1.2], [1.1])).view.as_batch()
    shares = np.array([1, 1.1, 1.2]) ** -2.0 * views.masks(2)[0]
    assert np.count_nonzero(shares) > 1
    assert make("harmonic", power=2).probabilities(views, views.masks())[0] == pytest.approx(
        shares / shares.sum()
    )


@pytest.mark.parametrize(
    ("answer", "message"), [([0.5, 0.2, 0.2], "add up to 1"), (1, "expected 3 probabilities")]
)
def test_bad_probabilities_are_named(answer, message):
    with pytest.raises(TadpoleError, match=message):
        run(FunctionPolicy(lambda _: answer, probabilities=True), Tadpole([1, 1, 1]))


class RoundsOtherwiseInBatches(Searcher):
    """Like a network near a tie: greedy alone, and in a batch not where weights differ a millionfold."""

    batched = memoryless = True

    def act_batch(self, views):
        is_near_a_tie = views["heaviest"] > 1e6 * views["lightest"]
        return (views["choices"] - 1) * (is_near_a_tie & (len(views) > 1))


def test_an_audit_reports_only_a_play_that_repeats():
    with pytest.warns(UserWarning, match="does not repeat.*worst play that did repeat"):
        found = audit(RoundsOtherwiseInBatches(), 8, budget=20_000, start_from=generate("unit", 8, count=20))
    assert 1.3 < found.ratio == run(RoundsOtherwiseInBatches(), found.instance).ratio <= 2
