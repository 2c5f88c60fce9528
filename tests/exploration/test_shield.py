"""Evidence for the shield that does not rest on its proof."""

import copy

import gymnasium as gym
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import MODES, SLOW, EdgeGreedy, Farthest, Wanderer, assert_same, mode_name, quirky
from reference import EPS, any_graphs
from tadpole_baselines import BASELINES, ShieldWrapper, make, shield, solve_mean
from tadpole_gym import (
    CycleAdversary,
    FunctionPolicy,
    Searcher,
    Tadpole,
    TadpoleAdversary,
    TadpoleError,
    audit,
    evaluate,
    generate,
    run,
)
from tadpole_gym.auditing.classes import GraphClass
from tadpole_gym.exploration.games import TADPOLES
from tadpole_gym.graphs.pack import Pack


def worst_allowed_play(pack, n, bound):
    """The highest ratio over every sequence of allowed actions, and how many such sequences there are."""
    if not len(pack):
        return 0, 0
    engine = TADPOLES.engine.of(pack)
    for _ in range(n - 1):
        rows, actions = np.nonzero(engine.knowledge().masks(bound))
        engine = engine.take(np.ascontiguousarray(rows))
        engine.step(np.ascontiguousarray(actions))
    return engine.ratios.max(), len(engine.rows)


def worst_in_class(max_vertices, weights, bound, stem=True):
    """The highest ratio of any allowed play on any graph of a class, and the mean number of plays a graph."""
    graphs = GraphClass.of(max_vertices, weights, stem)
    worst = 0
    plays = 0
    count = 0
    for n, first, end in graphs.chunks(2**15):
        ratio, plays_in_chunk = worst_allowed_play(graphs.pack(n, first, end), n, bound)
        worst = max(worst, ratio)
        plays += plays_in_chunk
        count += end - first
    return worst, plays / count


@pytest.mark.parametrize(  # a looser bound allows far more plays
    ("bound", "fewer"),
    [(2.0, 1), (2.25, 2), pytest.param(2.0, 0, marks=SLOW), pytest.param(2.25, 1, marks=SLOW)],
)
@pytest.mark.parametrize(
    ("max_vertices", "weights", "stem"),
    [
        (8, [0, 1, 2], True),
        (7, [0, 1, 100], True),
        (7, [1, 2, 4], True),
        (6, [0, 1, 2, 5, 30], True),
        (10, [1, 3], True),
        (18, [1], True),
        (8, [0, 1, 3, 30], False),
    ],
)
def test_every_allowed_play_on_every_small_graph(max_vertices, weights, stem, bound, fewer):
    worst, plays_a_graph = worst_in_class(max_vertices - fewer, weights, bound, stem)
    assert worst <= bound + EPS
    assert plays_a_graph > 1.5


@pytest.mark.parametrize("family", ["lognormal", "uniform", "heavy-edge", "doubling"])
def test_every_allowed_play_on_real_weights(family):
    pack = Pack.of(generate(family, 13, count=3000))
    worst, _ = worst_allowed_play(pack, n=13, bound=2.0)
    assert worst <= 2 + EPS


@pytest.mark.parametrize("bound", [2.0, pytest.param(2.5, marks=SLOW)])
@pytest.mark.parametrize(
    "policy",
    [make("random"), pytest.param(make("dfs"), marks=SLOW), Farthest()],
    ids=lambda policy: policy.name,
)
def test_neither_search_nor_adversary_breaks_it(policy, bound):
    shielded = shield(policy, bound)
    found = audit(shielded, 14, budget=50_000 if bound == 2 else 150_000)
    assert 1.5 < found.ratio <= evaluate(shielded, [found.instance] * 50).worst + 0.1
    assert evaluate(shielded, [found.instance] * 500).worst <= bound + EPS
    for adversary in (TadpoleAdversary(4), TadpoleAdversary(150), CycleAdversary(40)):
        assert run(shielded, adversary).ratio <= bound + EPS


class Late(Searcher):
    """Saves its slack until the junction, and then spends it."""

    def act(self, view):
        return min(1, len(view.frontier) - 1) if view.junction_seen else 0


@SLOW
def test_these_checks_catch_a_loosened_shield():
    """It claims 2, but allows a tenth of the known weight more."""
    assert worst_in_class(6, [0, 1, 2], bound=2.1)[0] > 2 + EPS
    assert audit(shield(Farthest(), 2.1), 14, budget=150_000).ratio > 2 + EPS
    assert run(shield(Late(), 2.1), TadpoleAdversary(150)).ratio > 2 + EPS
    assert run(shield(Late(), 2.0), TadpoleAdversary(150)).ratio <= 2


@given(
    any_graphs, st.sampled_from([Wanderer(), Wanderer("edge"), Farthest(), quirky]), st.sampled_from([2, 3])
)
def test_any_policy_on_any_graph(graph, policy, bound):
    assert run(shield(policy, bound), graph).ratio <= bound + EPS


@pytest.mark.parametrize("name", BASELINES)
def test_every_baseline_can_be_overruled(name):
    baseline = make(name)
    stem = not baseline.cycles_only
    graphs = generate("lognormal", count=300, stem=stem) + generate(count=200, stem=stem)
    assert evaluate(shield(baseline), graphs).worst <= 2


@pytest.mark.parametrize("greedy", [make("greedy"), EdgeGreedy()])
def test_it_never_overrules_greedy(greedy):
    graphs = generate(count=100)
    result = evaluate(shield(greedy), graphs)
    assert result.intervention_rate == 0
    assert result.ratios.tolist() == evaluate(greedy, graphs).ratios.tolist()


class Probe(Searcher):
    """At the junction, try one new arm four edges deep. If it goes on, the other is the stem."""

    def act(self, view):
        untried = [arm for arm in view.frontier if arm.reach == 0]
        if view.junction_seen and not view.stem_end_seen and untried and view.frontier[0].reach == 4:
            return view.action_to(untried[0].vertex)
        return 0


def test_it_is_not_greedy_in_disguise():
    decoys = generate("decoy", count=3000)
    assert evaluate(make("greedy"), decoys).mean > 1.28
    best_on_average = solve_mean("decoy", (8, 20)).policy
    assert evaluate(shield(best_on_average), generate("decoy", (8, 20), count=3000)).mean < 1.2
    assert evaluate(shield(Probe()), decoys).intervention_rate == 0
    assert evaluate(shield(Farthest()), decoys).intervention_rate > 0.2


@pytest.mark.parametrize("mode", MODES[::2], ids=mode_name)
def test_the_wrapper_equals_the_option(mode):
    wrapped = gym.make(ShieldWrapper(gym.make("Tadpole-v0", **mode)).spec)
    built_in = gym.make("Tadpole-v0", shield=2, **mode)
    assert_same(wrapped.reset(seed=0), built_in.reset(seed=0))
    overruled = 0
    for action in np.random.default_rng(0).integers(3, size=1500):
        assert_same(wrapped.action_masks(), built_in.unwrapped.action_masks())
        is_legal = action < wrapped.unwrapped.episode.choices
        if is_legal and not wrapped.action_masks()[action]:
            overruled += 1

        result = wrapped.step(action)
        assert_same(result, built_in.step(action))
        _, _, done, _, info = result
        if done:
            assert info["ratio"] <= 2 + EPS
            assert_same(wrapped.reset(), built_in.reset())
    assert overruled > 100


def test_a_bound_below_2_is_refused_with_the_reason():
    with pytest.raises(TadpoleError, match=r"at least 2, not 1\.99: by Theorem 1"):
        shield(quirky, 1.99)
    with pytest.raises(TadpoleError, match="finite"):
        ShieldWrapper(gym.make("Tadpole-v0"), float("nan"))


@pytest.mark.parametrize("actions", ["frontier", "edge"])
@pytest.mark.parametrize("inner", [lambda env: gym.wrappers.StickyAction(env, 0.25), lambda env: env])
def test_the_wrapper_holds_over_other_wrappers(inner, actions):
    base = gym.make("Tadpole-v0", instances=[Tadpole([1, 1, 1000, 1], [1, 1], 0)], actions=actions)
    env = ShieldWrapper(gym.wrappers.Autoreset(inner(base)))
    env.reset(seed=0)
    ratios = []
    for action in np.random.default_rng(0).integers(3, size=3000):
        *_, info = env.step(action)
        ratios.append(info["ratio"])
    assert 1 < max(ratios) <= 2


def test_a_copy_of_an_environment_has_a_shield_of_its_own():
    env, wrapper = gym.make("Tadpole-v0", shield=2).unwrapped, ShieldWrapper(gym.make("Tadpole-v0"), 3)
    copies = copy.copy(env), copy.copy(wrapper)
    copies[0].shield, copies[1].bound = None, 4
    assert (env.shield, wrapper.bound, copies[0].shield, copies[1].bound) == (2, 3, None, 4)


def test_the_policy_inside_can_be_replaced():
    shielded = shield(FunctionPolicy(lambda observation, mask: int(mask.sum()) - 1, masked=True))
    graphs = generate("lognormal", 20, count=5)
    greedys = [run(make("greedy"), graph).cost for graph in graphs]
    assert [run(shielded, graph).cost for graph in graphs] != greedys
    shielded.policy = make("greedy")
    assert [run(shielded, graph).cost for graph in graphs] == greedys
